#include "jobs/scratch_streams.hpp"

#include <cerrno>

namespace cnlm {
namespace {

[[noreturn]] void throw_cut_short() { throw ScratchError(EIO); }

}  // namespace

ScratchWriter::ScratchWriter(ScratchStore& scratch, std::string name, Use use)
    : scratch_(scratch),
      name_(std::move(name)),
      waiting_(new u8[kWaitingBytes + kSlack]),
      at_(waiting_.get()),
      kept_(0, use) {}

void ScratchWriter::append(std::span<const u8> more) {
  if (!file_ && scratch_.claim(more.size())) {
    try {
      kept_.grow_to(kept_.size() + more.size());
    } catch (...) {
      scratch_.release(more.size());
      throw;
    }
    std::ranges::copy(more, kept_.end() - more.size());
  } else {
    if (!file_) {
      file_.emplace(scratch_).write(0, kept_);
      scratch_.release(std::exchange(kept_, {}).size());
    }
    file_->write(flushed_, more);
  }
  flushed_ += more.size();
}

void ScratchWriter::flush() { append({waiting_.get(), std::exchange(at_, waiting_.get())}); }

void ScratchWriter::bytes(std::span<const u8> more) {
  if (more.size() > kWaitingBytes - std::min<size_t>(kWaitingBytes, at_ - waiting_.get())) flush();
  if (more.size() > kWaitingBytes) return append(more);
  at_ = std::ranges::copy(more, at_).out;
}

void ScratchWriter::close(std::span<const u8> start) {
  flush();
  if (file_) {
    file_->write(0, start);
    return file_->keep_as(name_);
  }
  std::ranges::copy(start, kept_.data());
  scratch_.hold(name_, Bytes::own(std::move(kept_)));
}

ScratchReader::ScratchReader(ScratchStore& scratch, std::string name, u64 offset, u64 likely_bytes)
    : scratch_(&scratch),
      name_(std::move(name)),
      offset_(offset),
      capacity_(std::min<u64>(likely_bytes, 1 << 16) + 2 * kSlack),
      buffer_(new u8[capacity_ + kSlack]),
      at_(buffer_.get()),
      end_(at_) {}

void ScratchReader::refill() {
  if (at_ > end_) throw_cut_short();
  if (!has_more_) return;
  const auto kept = static_cast<size_t>(end_ - at_);
  std::memmove(buffer_.get(), at_, kept);
  const size_t added = scratch_->read(name_, offset_, {&buffer_[kept], capacity_ - kept});
  std::fill_n(&buffer_[kept + added], kSlack, 0);
  has_more_ = kept + added == capacity_;
  offset_ += added;
  at_ = buffer_.get();
  end_ = at_ + kept + added;
}

void ScratchReader::bytes(std::span<u8> into) {
  while (!into.empty()) {
    if (at_end()) throw_cut_short();
    const size_t count = std::min<size_t>(into.size(), end_ - at_);
    std::copy_n(std::exchange(at_, at_ + count), count, into.data());
    into = into.subspan(count);
  }
}

}  // namespace cnlm

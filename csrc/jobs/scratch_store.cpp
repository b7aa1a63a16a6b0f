#include "jobs/scratch_store.hpp"

#include <random>

namespace cnlm {

std::string ScratchStore::spare_name() {
  std::random_device device;
  const u64 high = device();
  return numbered("spare", high << 32 | device());
}

ScratchStore::NewFile::NewFile(ScratchStore& scratch)
    : folder_(scratch.folder() + '/'), path_(folder_ + spare_name()), file_(path_, os::File::Mode::kCreate) {}

ScratchStore::NewFile::~NewFile() {
  if (!path_.empty()) os::remove_file(path_);
}

void ScratchStore::NewFile::keep_as(const std::string& name) {
  file_.close();
  if (const int error = os::rename(path_, folder_ + name); error != 0) throw ScratchError(error);
  path_.clear();
}

void ScratchStore::set_room(u64 bytes) {
  room_ = bytes;
  while (used_ > room_ && !held_.empty()) {
    write_file(held_.begin()->first, held_.begin()->second);
    used_ -= held_.begin()->second.view.size();
    held_.erase(held_.begin());
  }
}

void ScratchStore::clear() {
  for (const auto& [name, bytes] : std::exchange(held_, {})) used_ -= bytes.view.size();
  if (!is_guest_) folder_.clear();
  own_folder_.reset();
}

std::string ScratchStore::folder() {
  const std::scoped_lock lock(mutex_);
  if (folder_.empty()) {
    own_folder_ = std::make_unique<ScratchFolder>(prefix_);
    folder_ = own_folder_->path();
  }
  return folder_;
}

u64 ScratchStore::bytes_in_files() { return own_folder_ ? own_folder_->size() : 0; }

std::string ScratchStore::path_of(const std::string& name) {
  const std::scoped_lock lock(mutex_);
  return folder_.empty() ? "" : folder_ + '/' + name;
}

bool ScratchStore::claim(u64 bytes) {
  const std::scoped_lock lock(mutex_);
  if (room_ == 0 || used_ + bytes > room_) return false;
  used_ += bytes;
  return true;
}

void ScratchStore::release(u64 bytes) {
  const std::scoped_lock lock(mutex_);
  used_ -= bytes;
}

void ScratchStore::hold(const std::string& name, Bytes claimed) {
  const std::scoped_lock lock(mutex_);
  claimed.is_expendable = false;
  used_ -= std::exchange(held_[name], std::move(claimed)).view.size();
}

Bytes ScratchStore::held(const std::string& name) {
  const std::scoped_lock lock(mutex_);
  const auto found = held_.find(name);
  return found == held_.end() ? Bytes{} : found->second;
}

bool ScratchStore::has(const std::string& name) { return held(name).owner || os::exists(path_of(name)); }

void ScratchStore::write_file(const std::string& name, const Bytes& bytes) {
  NewFile file(*this);
  u64 offset = 0;
  bytes.stream_to([&](std::span<const u8> stretch) {
    file.write(offset, stretch);
    offset += stretch.size();
  });
  file.keep_as(name);
}

void ScratchStore::put(const std::string& name, Bytes bytes) {
  if (claim(bytes.view.size())) return hold(name, std::move(bytes));
  write_file(name, bytes);
}

size_t ScratchStore::read(const std::string& name, u64 offset, std::span<u8> into) {
  if (const Bytes bytes = held(name); bytes.owner) {
    const auto rest = bytes.view.subspan(std::min<size_t>(offset, bytes.view.size()));
    return std::ranges::copy(rest.first(std::min(rest.size(), into.size())), into.data()).out - into.data();
  }
  // The file is opened for each read, since a merge reads more files by turns than could stay open.
  return os::File(path_of(name), os::File::Mode::kRead).read(offset, into);
}

Bytes ScratchStore::whole(const std::string& name) {
  if (Bytes bytes = held(name); bytes.owner) return bytes;
  return Bytes::map(os::File(path_of(name), os::File::Mode::kRead).descriptor());
}

Bytes ScratchStore::load(const std::string& name) {
  Bytes bytes = whole(name);
  if (is_guest_ || !bytes.is_expendable) return bytes;
  Buffer<u8> copy(bytes.view.size());
  read(name, 0, copy);
  return Bytes::own(std::move(copy));
}

Bytes ScratchStore::take(const std::string& name) {
  Bytes bytes = whole(name);
  remove(name);
  return std::move(bytes).expendable();
}

void ScratchStore::remove(const std::string& name) {
  if (const std::string path = path_of(name); !path.empty()) os::remove_file(path);
  const std::scoped_lock lock(mutex_);
  if (const auto node = held_.extract(name)) used_ -= node.mapped().view.size();
}

void ScratchStore::remove(std::string_view name, size_t count) {
  for (size_t i = 0; i < count; ++i) remove(numbered(name, i));
}

}  // namespace cnlm

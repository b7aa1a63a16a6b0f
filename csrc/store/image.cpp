#include "store/image.hpp"

#include <algorithm>

#include "store/checksum.hpp"
#include "util/errors.hpp"
#include "util/hash.hpp"

namespace cnlm {
namespace {

// The payload has a checksum for each block of this size.
constexpr size_t kBlockBytes = 1 << 14;
// A file of up to this many bytes is verified whole on opening, which takes a few milliseconds.
constexpr size_t kCheckedOnOpening = 1 << 24;
// Once there have been this many calls to `verify` for each block, it is cheaper to verify the whole file and be done.
constexpr size_t kRequestsPerBlock = 16;

struct Header {
  char magic[8];
  u32 version;
  u32 sums_checksum;
  u64 payload_bytes;
  u8 reserved[36];
  u32 header_checksum;
};
static_assert(sizeof(Header) == 64);

u32 checksum_of(const Header& header) {
  return checksum({reinterpret_cast<const u8*>(&header), offsetof(Header, header_checksum)});
}

size_t block_count(size_t payload_bytes) { return ceil_div(payload_bytes, kBlockBytes); }

u32 block_checksum(std::span<const u8> payload, size_t block) {
  const auto rest = payload.subspan(block * kBlockBytes);
  return checksum(rest.first(std::min(rest.size(), kBlockBytes)));
}

Header read_header(std::span<const u8> bytes) {
  if (bytes.size() < kMagic.size() || std::memcmp(bytes.data(), kMagic.data(), kMagic.size()) != 0) {
    throw FormatError("not an nltk-cnlm model; are the arguments swapped? `cnlm train` makes one");
  }
  require_intact(bytes.size() >= sizeof(Header), "it is truncated");
  const auto header = load<Header>(bytes.data());
  if (header.version > kFormatVersion) {
    throw FormatError("the model file has format version " + std::to_string(header.version) +
                      ", and this release reads up to version " + std::to_string(kFormatVersion) +
                      "; upgrade nltk-cnlm to a newer release");
  }
  require_intact(header.header_checksum == checksum_of(header), "its header fails its checksum");
  return header;
}

}  // namespace

Image::Head Image::write(std::span<const Bytes> parts, u32 version, const ByteSink& sink) {
  constexpr size_t kBatchBytes = 16 * kBlockBytes;
  Header header{};
  std::ranges::copy(kMagic, header.magic);
  header.version = version;
  std::vector<u32> sums;
  std::vector<u8> batch;
  const auto flush = [&] {
    for (size_t block = 0; block < block_count(batch.size()); ++block) sums.push_back(block_checksum(batch, block));
    header.payload_bytes += batch.size();
    sink(batch);
    batch.clear();
  };
  sink(Head{});
  for (const Bytes& part : parts) {
    part.stream_to([&](std::span<const u8> rest) {
      while (!rest.empty()) {
        const auto some = rest.first(std::min(rest.size(), kBatchBytes - batch.size()));
        batch.insert(batch.end(), some.begin(), some.end());
        rest = rest.subspan(some.size());
        if (batch.size() == kBatchBytes) flush();
      }
    });
  }
  flush();
  const std::span sum_bytes(reinterpret_cast<const u8*>(sums.data()), sums.size() * sizeof(u32));
  sink(sum_bytes);
  header.sums_checksum = checksum(sum_bytes);
  header.header_checksum = checksum_of(header);
  return std::bit_cast<Head>(header);
}

std::shared_ptr<const Image> Image::seal(std::span<const Bytes> parts, u32 version) {
  size_t payload_bytes = 0;
  for (const Bytes& part : parts) payload_bytes += part.view.size();
  Buffer<u8> bytes(sizeof(Header) + payload_bytes + block_count(payload_bytes) * sizeof(u32));
  u8* next = bytes.data();
  const Head head = write(parts, version, [&](std::span<const u8> more) { next = std::ranges::copy(more, next).out; });
  std::ranges::copy(head, bytes.data());
  return open(Bytes::own(std::move(bytes)));
}

Image::Image(Bytes bytes) : bytes_(std::move(bytes)) {
  const Header header = read_header(bytes_.view);
  version_ = header.version;
  const auto body = bytes_.view.subspan(sizeof(Header));
  require_intact(header.payload_bytes <= body.size(), "it is truncated");
  payload_ = body.first(header.payload_bytes);
  const auto sums = body.subspan(header.payload_bytes);
  const size_t blocks = block_count(payload_.size());
  require_intact(sums.size() >= blocks * sizeof(u32), "it is truncated");
  require_intact(sums.size() == blocks * sizeof(u32), "it has bytes past its end");
  require_intact(checksum(sums) == header.sums_checksum, "its checksum table fails its checksum");
  block_sums_ = sums.data();
  verified_ = std::vector<std::atomic<bool>>(blocks);
  if (bytes_.view.size() <= kCheckedOnOpening) verify_all();
}

u64 Image::fingerprint() const {
  return hash_bytes({reinterpret_cast<const char*>(block_sums_), verified_.size() * sizeof(u32)});
}

bool Image::verify(const void* begin, size_t size) const {
  if (all_verified_) return true;
  if (++requests_ > kRequestsPerBlock * verified_.size()) {
    verify_all();
    return true;
  }
  const auto offset = static_cast<size_t>(static_cast<const u8*>(begin) - payload_.data());
  for (size_t block = offset / kBlockBytes; block < block_count(offset + size); ++block) verify_block(block);
  return false;
}

void Image::verify_all() const {
  for (size_t block = 0; block < verified_.size(); ++block) verify_block(block);
  all_verified_ = true;
}

void Image::stream_to(const ByteSink& sink) const {
  size_t block = 0;
  bytes_.stream_to([&](std::span<const u8> stretch) {
    const u8* const end = stretch.data() + stretch.size();
    while (block < verified_.size() && payload_.data() + block * kBlockBytes < end) verify_block(block++);
    sink(stretch);
  });
  all_verified_ = true;
}

void Image::verify_block(size_t block) const {
  if (verified_[block]) return;
  require_intact(block_checksum(payload_, block) == load<u32>(block_sums_ + block * sizeof(u32)),
                 "a block fails its checksum");
  verified_[block] = true;
}

}  // namespace cnlm

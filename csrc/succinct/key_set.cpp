#include "succinct/key_set.hpp"

#include <vector>

namespace cnlm {
namespace {

constexpr size_t kChunkKeys = 256 * KeySet::kPageKeys;

template <class SplitType>
void write_split(BitWriter& out, const u64* keys, size_t stride) {
  typename SplitType::Bounds bounds{};
  for (size_t i = 0; i < bounds.size(); ++i) bounds[i] = keys[i * stride] - keys[0] - i * stride;
  SplitType::write(out, bounds);
}

}  // namespace

void KeySet::write_page(BitWriter& out, const u64* keys) {
  const u64 page_start = out.byte_size();
  out.put(0, 8 * kSizeBytes);
  write_split<Split8>(out, keys, kBlockKeys);
  out.align();
  for (size_t block = 0; block < 8; ++block, keys += kBlockKeys) {
    const u64 block_start = out.byte_size();
    write_split<Split8>(out, keys, kLeafKeys);
    for (size_t leaf = 0; leaf < 8; ++leaf) write_split<Split4>(out, keys + leaf * kLeafKeys, 1);
    out.align();
    if (block < kSizeBytes) out.set_byte(page_start + block, static_cast<u8>(out.byte_size() - block_start));
  }
}

void KeySet::write(Writer& out, size_t size, const Source& fill, const Runner& runner) {
  const size_t pages = ceil_div(size, kPageKeys);
  std::vector<u64> firsts(pages + 1);
  std::vector<u64> offsets(pages);
  std::vector<std::vector<u8>> chunks(ceil_div(size, kChunkKeys));
  runner.for_slices(
      size, kChunkKeys,
      [&](size_t begin, size_t end) {
        std::vector<u64> keys(round_up(end - begin, kPageKeys) + 1);
        const size_t known = std::min(keys.size(), size - begin);
        fill(begin, std::span(keys).first(known));
        // Padding lies above every key, so that no query counts it.
        for (size_t i = known; i < keys.size(); ++i) keys[i] = kKeyLimit + i;
        BitWriter bits;
        for (size_t i = 0; begin + i < end; i += kPageKeys) {
          firsts[(begin + i) / kPageKeys] = keys[i];
          offsets[(begin + i) / kPageKeys] = bits.byte_size();
          write_page(bits, &keys[i]);
        }
        if (end == size) firsts.back() = keys.back();
        chunks[begin / kChunkKeys] = std::move(bits).finish(0);
      },
      "compressing");

  Buffer<u8> bytes;
  for (size_t chunk = 0, page = 0; chunk < chunks.size(); ++chunk) {
    const size_t start = bytes.size();
    for (; page < pages && page * kPageKeys / kChunkKeys == chunk; ++page) offsets[page] += start;
    bytes.grow_to(start + chunks[chunk].size());
    std::ranges::copy(std::exchange(chunks[chunk], {}), bytes.data() + start);
  }
  bytes.grow_to(bytes.size() + kPageReach);
  out.array(firsts);
  PackedInts::write(out, offsets);
  out.array(bytes);
  out.number(size);
}

KeySet::KeySet(Reader& in)
    : firsts_(in.array<u64>()),
      offsets_(in),
      bytes_(in.array<u8>()),
      size_(in.number(0, offsets_.size() * kPageKeys)) {}

void KeySet::for_each(const std::function<void(size_t, u64)>& visit) const {
  for (size_t rank = 0; rank < size_;) {
    const size_t page = rank / kPageKeys;
    const u8* page_bytes = bytes_.at(offsets_[page], kPageReach);
    const u64 page_span = firsts_[page + 1] - firsts_[page] - kPageKeys;
    const Split8::Bounds blocks = Split8::read(page_bytes + kSizeBytes, 0, page_span);
    const u8* bytes = page_bytes + first_block_offset(page_span);
    for (size_t block = 0; block < 8; bytes += page_bytes[block++]) {
      const Split8::Bounds leaves = Split8::read(bytes, 0, blocks[block + 1] - blocks[block]);
      u64 bit = Split8::size_in_bits(bits_for(leaves.back()));
      for (size_t leaf = 0; leaf < 8; ++leaf) {
        const Split4::Bounds keys = Split4::read(bytes, bit, leaves[leaf + 1] - leaves[leaf]);
        bit += Split4::size_in_bits(bits_for(keys.back()));
        for (size_t i = 0; i < kLeafKeys && rank < size_; ++i, ++rank) {
          visit(rank, firsts_[page] + blocks[block] + leaves[leaf] + keys[i] + rank % kPageKeys);
        }
      }
    }
  }
}

}  // namespace cnlm

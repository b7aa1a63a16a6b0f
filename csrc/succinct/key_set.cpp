#include "succinct/key_set.hpp"

#include <vector>

#include "succinct/split.hpp"

namespace cnlm {
namespace {

using Pages = KeySet::Pages;

// The number of keys that one task of `write` encodes. The padding keys depend on this number, and so do a file's
// bytes.
constexpr size_t kChunkKeys = 256 * Pages::kKeys;

// Appends the code that splits a run of keys into parts of `stride` keys. The cuts are each part's first key, relative
// to `keys[0]` and minus its rank in the run. The key after the run gives the span.
template <class SplitType>
void write_split(BitWriter& out, const u64* keys, size_t stride) {
  typename SplitType::Bounds bounds{};
  for (size_t i = 0; i < bounds.size(); ++i) bounds[i] = keys[i * stride] - keys[0] - i * stride;
  SplitType::write(out, bounds);
}

// Starts to fetch a page's header or a block, either of which may straddle two cache lines.
void prefetch_two_lines(const u8* bytes) {
  prefetch_line(bytes);
  prefetch_line(bytes + kCacheLine / 2);
}

// Returns the size in bytes of the first `blocks` blocks of a page, of which there may be up to seven.
u64 size_of_blocks(const u8* page, u64 blocks) {
  // The sizes are added in pairs, and a multiplication then gathers the four sums in the top 16 bits.
  constexpr u64 kEvenBytes = 0x00FF00FF00FF00FF;
  const u64 sizes = low_bits(load<u64>(page), static_cast<unsigned>(8 * blocks));
  return ((sizes & kEvenBytes) + (sizes >> 8 & kEvenBytes)) * 0x0001000100010001 >> 48;
}

// Returns a block's key of some rank in the block, minus that rank and the block's first key.
u64 key_in_block(const u8* block, u64 span, u64 rank) {
  const Split8::Bounds leaves = Split8::read(block, 0, span);
  std::array<u64, 8> bits{Split8::size_in_bits(bits_for(span))};  // The bit offset of each leaf.
  for (size_t i = 1; i < bits.size(); ++i)
    bits[i] = bits[i - 1] + Split4::size_in_bits(bits_for(leaves[i] - leaves[i - 1]));
  const u64 leaf = rank / Pages::kLeafKeys;
  return leaves[leaf] + Split4::View(block, bits[leaf], leaves[leaf + 1] - leaves[leaf]).bound(rank % Pages::kLeafKeys);
}

}  // namespace

u64 KeySet::padding(u64 rank, u64 size, u64 limit) { return limit + rank - (size - 1) / kChunkKeys * kChunkKeys; }

void KeySet::write_page(BitWriter& out, const u64* keys) {
  const u64 page_start = out.byte_size();
  out.put(0, 8 * Pages::kSizeBytes);
  write_split<Split8>(out, keys, Pages::kBlockKeys);
  out.align();
  for (size_t block = 0; block < 8; ++block, keys += Pages::kBlockKeys) {
    const u64 block_start = out.byte_size();
    write_split<Split8>(out, keys, Pages::kLeafKeys);
    for (size_t leaf = 0; leaf < 8; ++leaf) write_split<Split4>(out, keys + leaf * Pages::kLeafKeys, 1);
    out.align();
    if (block < Pages::kSizeBytes) out.set_byte(page_start + block, static_cast<u8>(out.byte_size() - block_start));
  }
}

void KeySet::write(Writer& out, size_t size, const Source& fill, const Runner& runner) {
  const size_t pages = ceil_div(size, Pages::kKeys);
  std::vector<u64> firsts(pages + 1);
  std::vector<u64> offsets(pages);
  std::vector<std::vector<u8>> chunks(ceil_div(size, kChunkKeys));
  runner.for_slices(
      size, kChunkKeys,
      [&](size_t begin, size_t end) {
        std::vector<u64> keys(round_up(end - begin, Pages::kKeys) + 1);
        const size_t known = std::min(keys.size(), size - begin);
        fill(begin, std::span(keys).first(known));
        for (size_t i = known; i < keys.size(); ++i) keys[i] = padding(begin + i, size);
        BitWriter bits;
        for (size_t i = 0; begin + i < end; i += Pages::kKeys) {
          firsts[(begin + i) / Pages::kKeys] = keys[i];
          offsets[(begin + i) / Pages::kKeys] = bits.byte_size();
          write_page(bits, &keys[i]);
        }
        if (end == size) firsts.back() = keys.back();
        chunks[begin / kChunkKeys] = std::move(bits).finish(0);
      },
      "compressing");

  // Join the chunks, and make each page's offset count from the start of the first chunk.
  Buffer<u8> bytes;
  for (size_t chunk = 0, page = 0; chunk < chunks.size(); ++chunk) {
    const size_t start = bytes.size();
    for (; page < pages && page * Pages::kKeys / kChunkKeys == chunk; ++page) offsets[page] += start;
    bytes.grow_to(start + chunks[chunk].size());
    std::ranges::copy(std::exchange(chunks[chunk], {}), bytes.data() + start);
  }
  write(out, size, firsts, offsets, {Bytes::own(std::move(bytes))});
}

void KeySet::write(Writer& out, size_t size, std::span<const u64> firsts, std::span<const u64> offsets,
                   std::vector<Bytes> pages) {
  out.array(firsts);
  PackedInts::write(out, offsets);
  pages.push_back(Bytes::own(Buffer<u8>(Pages::kReach, Use::kSparse)));
  out.joined_array<u8>(std::move(pages));
  out.number(size);
}

KeySet::KeySet(Reader& in)
    : pages_{in.array<u64>(), PackedInts(in), in.array<u8>()},
      size_(in.number(0, pages_.offsets.size() * Pages::kKeys)) {}

std::span<const u64> KeySet::read_page(size_t page, PageKeys& keys) const {
  const u8* page_bytes = pages_.bytes.at(pages_.offsets[page], Pages::kReach);
  const u64 first = pages_.firsts[page];
  const u64 page_span = pages_.firsts[page + 1] - first - Pages::kKeys;
  const Split8::Bounds blocks = Split8::read(page_bytes + Pages::kSizeBytes, 0, page_span);
  const u8* bytes = page_bytes + Pages::kSizeBytes + ceil_div(Split8::size_in_bits(bits_for(page_span)), 8);
  for (size_t block = 0, rank = 0; block < 8; bytes += page_bytes[block++]) {
    const Split8::Bounds leaves = Split8::read(bytes, 0, blocks[block + 1] - blocks[block]);
    u64 bit = Split8::size_in_bits(bits_for(leaves.back()));
    for (size_t leaf = 0; leaf < 8; ++leaf) {
      const Split4::Bounds cuts = Split4::read(bytes, bit, leaves[leaf + 1] - leaves[leaf]);
      bit += Split4::size_in_bits(bits_for(cuts.back()));
      for (size_t i = 0; i < Pages::kLeafKeys; ++i, ++rank)
        keys[rank] = first + blocks[block] + leaves[leaf] + cuts[i] + rank;
    }
  }
  return std::span(keys).first(std::min<size_t>(Pages::kKeys, size_ - page * Pages::kKeys));
}

// Each step from page to block to leaf is a loop of its own, which prefetches for the next, so that the loads overlap.
void KeySet::select(std::span<u64> ranks) const {
  struct Descent {
    const u8* bytes;  // The start of the page, and later of the block.
    u64 first;        // The first key there, minus its rank in the page.
    u64 span;
  };
  std::array<Descent, kMostSelected> descents;  // NOLINT(cppcoreguidelines-pro-type-member-init)
  for (const u64 rank : ranks) {
    require_intact(rank < size_, "a row is out of range");
    pages_.offsets.prefetch(rank / Pages::kKeys);
    pages_.firsts.prefetch(rank / Pages::kKeys);
  }
  for (size_t i = 0; i < ranks.size(); ++i) {
    const u64 page = ranks[i] / Pages::kKeys;
    const u64* firsts = pages_.firsts.at(page, 2);
    descents[i] = {pages_.bytes.at(pages_.offsets[page], Pages::kReach), firsts[0],
                   firsts[1] - firsts[0] - Pages::kKeys};
    prefetch_two_lines(descents[i].bytes);
  }
  for (size_t i = 0; i < ranks.size(); ++i) {
    auto& [bytes, first, span] = descents[i];
    const u64 block = ranks[i] % Pages::kKeys / Pages::kBlockKeys;
    const Split8::View blocks(bytes + Pages::kSizeBytes, 0, span);
    bytes += Pages::kSizeBytes + ceil_div(Split8::size_in_bits(bits_for(span)), 8) + size_of_blocks(bytes, block);
    prefetch_two_lines(bytes);
    first += blocks.bound(block);
    span = blocks.bound(block + 1) - blocks.bound(block);
  }
  for (size_t i = 0; i < ranks.size(); ++i) {
    const auto& [bytes, first, span] = descents[i];
    ranks[i] = first + key_in_block(bytes, span, ranks[i] % Pages::kBlockKeys) + ranks[i] % Pages::kKeys;
  }
}

void KeySet::for_each(const std::function<void(size_t, u64)>& visit) const {
  PageKeys keys{};
  for (size_t page = 0, rank = 0; page < pages(); ++page) {
    for (const u64 key : read_page(page, keys)) visit(rank++, key);
  }
}

}  // namespace cnlm

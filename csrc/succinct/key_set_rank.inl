// Defines the kernel of KeySet::answer. Each step of the descent from page to block to leaf is a loop of its own over
// all the queries, so that their loads overlap. As a query descends, kLow becomes the rank of the first key of its
// page, block or leaf, kTarget the target's distance from that key, and kSpan the span of that part's split.
//
// Only key_set_rank.cpp includes this file, through simd/for_each_cpu.inl, which opens a processor's namespace. It
// needs simd/reading.hpp, succinct/key_set.hpp and succinct/split.hpp.

namespace ranking {

using enum RankQueries::Column;
using Pages = KeySet::Pages;

// A page's header or a block may straddle two cache lines, so each gets a second prefetch, this many bytes in.
constexpr u64 kPagePrefetchBytes = 24;
constexpr u64 kBlockPrefetchBytes = 36;

// The widths of a stored split's fields: the one code for the cuts' top bits, and the low bits of each cut.
struct Shape {
  Wide code_bits;
  Wide low_bits;
};

// Returns Split8::code_width and Split8::low_width for each lane's span.
inline Shape shape_of_split8(Wide span) {
  // Byte i of this constant is the width of the code for a span of i bits.
  constexpr u64 kCodeWidths = Split8::code_width(1) << 8 | Split8::code_width(2) << 16;
  const Wide bits = width_of(span);
  const Wide top_bits = lesser(bits, all(2));
  return {(all(kCodeWidths) >> (top_bits << 3)) & 0xFF, bits - top_bits};
}

// Returns the size in bits of a Split8: its code, and the low bits of its seven cuts.
inline Wide size_of_split8(Shape shape) { return shape.code_bits + (shape.low_bits << 3) - shape.low_bits; }

// Returns the size in bits of a Split4 over `span`. That is 3 for each bit of the span, minus 1 for spans of one or two
// bits and minus 2 for wider spans.
inline Wide size_of_split4(Wide span) {
  static_assert(Split4::size_in_bits(1) == 3 - 1 && Split4::size_in_bits(2) == 6 - 1 &&
                Split4::size_in_bits(3) == 9 - 2);
  const Wide bits = width_of(span);
  const Wide size = bits + bits + bits - lesser(bits, all(1));
  return choose(less(all(2), bits), size - 1, size);
}

// Finds by binary search each query's page, and leaves the page's number in kLow. That is the last page in the query's
// range whose first key is below the target, or else the first page in the range. During the search, kHigh is the
// number of pages still in question.
inline void find_pages(const Pages& pages, Cells queries, size_t count) {
  Wide most{};  // Has as many bits as the longest search has steps.
  for (size_t i = 0; i < count; i += kWidth) {
    const Cells query = queries + i;
    const Wide low = get(query[kLow]);
    const Wide high = get(query[kHigh]);
    require_intact(!any_less(high, low + 1), "a range of keys is empty");
    const Wide first = low / Pages::kKeys;
    const Wide size = (high - 1) / Pages::kKeys - first + 1;
    checked(pages.firsts, first, size + 1);
    put(query[kLow], first);
    put(query[kHigh], size);
    most |= size - 1;
  }
  for (; any_less(Wide{}, most); most >>= 1) {
    for (size_t i = 0; i < count; i += kWidth) {
      const Cells query = queries + i;
      const Wide size = get(query[kHigh]);
      if (!any_less(all(1), size)) continue;
      const Wide page = get(query[kLow]);
      const Wide middle = page + (size >> 1);
      put(query[kLow],
          choose(less(gather<8>(pages.firsts.unchecked_data(), middle), get(query[kTarget])), middle, page));
      put(query[kHigh], size - (size >> 1));
    }
  }
}

// Moves each query from a page's number to the start of that page, and sets kOffset to the page's byte offset. Checks
// the bounds of all the later reads, and prefetches the page's header.
inline void enter_pages(const Pages& pages, Cells queries, size_t count) {
  for (size_t i = 0; i < count; i += kWidth) {
    const Cells query = queries + i;
    const Wide page = get(query[kLow]);
    const Wide first = gather<8>(pages.firsts.unchecked_data(), page);
    const Wide offset = element(pages.offsets, page);
    const Wide target = get(query[kTarget]);
    checked(pages.bytes, offset, all(Pages::kReach));
    put(query[kOffset], offset);
    prefetch(pages.bytes.unchecked_data(), query[kOffset]);
    prefetch(pages.bytes.unchecked_data(), query[kOffset], kPagePrefetchBytes);
    put(query[kSpan], gather<8>(pages.firsts.unchecked_data() + 1, page) - first - Pages::kKeys);
    put(query[kTarget], target - lesser(first, target));
    put(query[kLow], page * Pages::kKeys);
  }
}

// Moves each query from its page to its block, by a binary search among the page's seven cuts. Sets kOffset to the
// block's byte offset.
inline void enter_blocks(const u8* bytes, Cells queries, size_t count) {
  for (size_t i = 0; i < count; i += kWidth) {
    const Cells query = queries + i;
    const Wide offset = get(query[kOffset]);
    const Wide target = get(query[kTarget]);
    Wide end = get(query[kSpan]);
    const Shape shape = shape_of_split8(end);
    const Wide head = gather<1>(bytes, offset);
    const Wide tops = look_up(Split8::kTops, (head >> (8 * Pages::kSizeBytes)) & mask_of(shape.code_bits));
    const Wide lows = (offset + Pages::kSizeBytes) * 8 + Split8::kCodeBits;
    Wide block{};
    Wide start{};
#pragma GCC unroll 3
    for (u64 step = 4; step > 0; step /= 2) {
      const Wide index = block + (step - 1);
      const Wide low = bits_at(bytes, lows + multiply(index, shape.low_bits)) & mask_of(shape.low_bits);
      const Wide cut = ((tops >> (index << 1)) & 3) << shape.low_bits | low;
      const auto below = less(cut + (index + 1) * Pages::kBlockKeys, target);
      block = choose(below, block + step, block);
      start = choose(below, cut, start);
      end = choose(below, end, cut);
    }
    const Wide skipped = ((size_of_split8(shape) + 7) >> 3) + sum_of_bytes(head & mask_of(block << 3));
    put(query[kOffset], offset + Pages::kSizeBytes + skipped);
    prefetch(bytes, query[kOffset]);
    prefetch(bytes, query[kOffset], kBlockPrefetchBytes);
    put(query[kSpan], end - start);
    put(query[kTarget], target - start - block * Pages::kBlockKeys);
    put(query[kLow], get(query[kLow]) + block * Pages::kBlockKeys);
  }
}

// Moves each query from its block to its leaf, and sets kOffset to the leaf's offset in bits. Every cut is read,
// because that offset is the sum of the sizes of the leaves before.
inline void enter_leaves(const u8* bytes, Cells queries, size_t count) {
  for (size_t i = 0; i < count; i += kWidth) {
    const Cells query = queries + i;
    Wide bit = get(query[kOffset]) << 3;
    Wide end = get(query[kSpan]);
    const Wide target = get(query[kTarget]);
    const Shape shape = shape_of_split8(end);
    Wide lows[7];
    const Wide code = read_fields<Split8::kCodeBits>(bytes, bit, shape.low_bits, lows) & mask_of(shape.code_bits);
    const Wide tops = look_up(Split8::kTops, code);
    bit += size_of_split8(shape);
    Wide skipped{};
    Wide start{};
    Wide previous{};
#pragma GCC unroll 7
    for (u64 j = 0; j < 7; ++j) {
      const Wide cut = ((tops >> (2 * j)) & 3) << shape.low_bits | lows[j];
      const Wide keys = all((j + 1) * Pages::kLeafKeys);
      const auto below = less(cut + keys, target);
      bit = choose(below, bit + size_of_split4(cut - previous), bit);
      skipped = choose(below, keys, skipped);
      start = choose(below, cut, start);
      end = choose(below, end, lesser(end, cut));
      previous = cut;
    }
    put(query[kOffset], bit);
    put(query[kSpan], end - start);
    put(query[kTarget], target - start - skipped);
    put(query[kLow], get(query[kLow]) + skipped);
  }
}

// Adds to kLow the number of keys in each query's leaf that are below the target, which completes the rank. Leaves in
// kTarget the target's distance from the last such key.
inline void count_in_leaves(const u8* bytes, Cells queries, size_t count) {
  // Byte i of this constant is the width of the code for a span of i bits.
  constexpr u64 kCodeWidths = Split4::code_width(1) << 8 | Split4::code_width(2) << 16 | Split4::code_width(3) << 24;
  for (size_t i = 0; i < count; i += kWidth) {
    const Cells query = queries + i;
    const Wide target = get(query[kTarget]);
    const Wide bits = width_of(get(query[kSpan]));
    const Wide top_bits = lesser(bits, all(3));
    const Wide low_bits = bits - top_bits;
    Wide lows[3];
    const Wide head = read_fields<Split4::kCodeBits>(bytes, get(query[kOffset]), low_bits, lows);
    const Wide tops = look_up(Split4::kTops, head & mask_of((all(kCodeWidths) >> (top_bits << 3)) & 0xFF));
    Wide counted = choose(less(Wide{}, target), all(1), Wide{});
    Wide last{};
#pragma GCC unroll 3
    for (u64 j = 0; j < 3; ++j) {
      const Wide key = (((tops >> (3 * j)) & 7) << low_bits | lows[j]) + (j + 1);
      const auto below = less(key, target);
      counted = choose(below, all(j + 2), counted);
      last = choose(below, key, last);
    }
    put(query[kLow], get(query[kLow]) + counted);
    put(query[kTarget], target - last);
  }
}

// Answers `count` rank queries, at least one, as KeySet::answer describes.
inline void answer(const Pages& pages, Cells queries, size_t count) {
  pad<RankQueries::kInputColumns>(queries, count);
  find_pages(pages, queries, count);
  enter_pages(pages, queries, count);
  enter_blocks(pages.bytes.unchecked_data(), queries, count);
  enter_leaves(pages.bytes.unchecked_data(), queries, count);
  count_in_leaves(pages.bytes.unchecked_data(), queries, count);
}

}  // namespace ranking

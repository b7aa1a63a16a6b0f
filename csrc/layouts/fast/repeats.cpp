#include "layouts/fast/repeats.hpp"

#include <algorithm>
#include <vector>

#include "index/edge_rule.hpp"
#include "layouts/fast/buckets.hpp"

namespace cnlm {
namespace {

// An edge costs a visit to the text, so it must save an entry.
constexpr u32 kShortestEdge = 2;
constexpr size_t kRangesAtOnce = 64;

// The rows that share the n-grams of lengths from `parent_length + 1` to `length`.
struct RowRange {
  u32 first;
  u32 size;
  u32 slot;
  u8 parent_length;
  u8 length;
};

// Parents come before their children.
std::vector<RowRange> find_ranges(const Rows& rows, size_t chunk, u32 order) {
  struct Open {
    u32 first;
    u32 length;
  };
  std::vector<RowRange> ranges;
  std::vector<Open> open{{0, 0}};
  const u32 end = rows.chunks[chunk + 1];
  for (u32 row = rows.chunks[chunk] + 1; row <= end; ++row) {
    const u32 shared = row < end ? std::min<u32>(rows.shared[row], order) : 0;
    u32 first = row - 1;
    while (open.back().length > shared) {
      const Open closed = open.back();
      open.pop_back();
      first = closed.first;
      const Open parent = shared > open.back().length ? Open{first, shared} : open.back();
      ranges.push_back({first, row - first, slot_of(first, row, parent.first), static_cast<u8>(parent.length),
                        static_cast<u8>(closed.length)});
    }
    if (shared > open.back().length) open.push_back({first, shared});
  }
  std::ranges::reverse(ranges);
  return ranges;
}

class RepeatLister {
 public:
  RepeatLister(const Index& index, const SortedText& sorted)
      : index_(index), text_(sorted.text), rows_(sorted.rows), longest_context_(index.order() - 1) {}

  std::span<const Repeat> list(std::span<const RowRange> ranges) {
    nodes_.with_room(ranges.size());
    size_t nodes = 0;
    for (const RowRange& range : ranges) {
      prefetch_line(&text_[rows_.positions[range.first]]);
      prefetch_line(&text_[rows_.positions[range.first] + 1 - range.length]);
      if (has_node(range)) nodes_.set(nodes++, range.slot, range.size, node_length(range) - range.parent_length - 1);
    }
    index_.nodes().answer(nodes_, nodes);
    repeats_.clear();
    nodes = 0;
    for (const RowRange& range : ranges) {
      if (has_node(range)) add_node(range, nodes++);
      // An n-gram as long as the order has no node, and its m is its count.
      if (range.length > longest_context_) add(range, range.length, {}, range.size);
    }
    return repeats_;
  }

 private:
  u32 node_length(const RowRange& range) const { return std::min<u32>(range.length, longest_context_); }
  bool has_node(const RowRange& range) const { return range.parent_length < longest_context_; }

  void add_node(const RowRange& range, size_t node) {
    const Followers followers = nodes_.followers(node);
    const u32 last = node_length(range);
    const u32 edge_start = std::max(range.parent_length + 1, 2);
    const bool has_edge = last >= edge_start + kShortestEdge;
    for (u32 length = range.parent_length + 1; length < last; ++length) {
      // Inside an edge there is one child, so every m is 1.
      Repeat& repeat = add(range, length, {followers.types(), followers.types(), 0, 0}, 1);
      if (!has_edge || length < edge_start) continue;
      repeat.entry = length == edge_start ? Repeat::Entry::kStartsEdge : Repeat::Entry::kInEdge;
      repeat.edge_ngrams = static_cast<u8>(last - edge_start);
    }
    add(range, last, followers, nodes_.degree(node));
  }

  Repeat& add(const RowRange& range, u32 length, const Followers& followers, u32 extensions) {
    const u32 position = rows_.positions[range.first];
    const Word oldest = text_[position + 1 - length] == kEnd ? kBegin : text_[position + 1 - length];
    if (length == 1) {
      word_ = range.first == rows_.starts[kBegin] ? kBegin : text_[position];
    } else if (length == 2) {
      previous_ = oldest;
    }
    hashes_[length] = length == 1 ? hash_of_last(word_) : hash_with_older(hashes_[length - 1], oldest);
    prefixes_[length] = length <= 2 ? hash_of_last(oldest) : hash_with_older(prefixes_[length - 1], oldest);
    return repeats_.emplace_back(
        Repeat{.hash = hashes_[length],
               .prefix_hash = prefixes_[length],
               .counts = {range.size, followers, static_cast<u16>(length), length > range.parent_length + 1U},
               .extensions = extensions,
               .position = position,
               .word = word_,
               .previous = previous_,
               .edge_ngrams = 0,
               .entry = length == 1 ? Repeat::Entry::kUnigram : Repeat::Entry::kOwn,
               .is_context = word_ != kEnd && length <= longest_context_});
  }

  const Index& index_;
  const Text& text_;
  const Rows& rows_;
  u32 longest_context_;
  NodeQueries nodes_;
  std::vector<Repeat> repeats_;
  // Of the last repeat and, by length, its suffixes.
  Word word_ = kUnknown;
  Word previous_ = kUnknown;
  std::array<u64, kMaxOrder + 1> hashes_{};
  std::array<u64, kMaxOrder + 1> prefixes_{};
};

}  // namespace

void for_each_repeat(const Index& index, const SortedText& sorted, size_t chunk,
                     const std::function<void(std::span<const Repeat>)>& visit) {
  const std::vector<RowRange> ranges = find_ranges(sorted.rows, chunk, index.order());
  RepeatLister lister(index, sorted);
  for (size_t i = 0; i < ranges.size(); i += kRangesAtOnce)
    visit(lister.list(std::span(ranges).subspan(i, std::min(kRangesAtOnce, ranges.size() - i))));
}

}  // namespace cnlm

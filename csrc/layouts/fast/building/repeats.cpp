#include "layouts/fast/building/repeats.hpp"

#include <algorithm>
#include <vector>

#include "building/sorting.hpp"
#include "hashing/buckets.hpp"
#include "index/edge_rule.hpp"

namespace cnlm {
namespace {

// The fewest n-grams that are stored as an edge. An edge costs scoring a visit to the text, so it must save an entry.
constexpr u32 kShortestEdge = 2;
// The number of ranges whose nodes are looked up together, so that their cache misses overlap.
constexpr size_t kRangesAtOnce = 64;

// Two or more rows that are all the occurrences of the n-grams with lengths from `parent_length + 1` to `length`.
struct RowRange {
  u64 position : 48;  // The position of the first row in the text.
  u64 parent_length : 8;
  u64 length : 8;
  u32 size;  // The number of rows.
  u32 slot;  // The row that names the range's node in the index.
};

// Writes a RowRange to `out` for every range of a chunk, with children before their parents.
void write_ranges(ScratchWriter& out, const SortedText& sorted, size_t chunk) {
  struct Open {
    u64 first;
    u64 position;
    u32 length;
  };
  std::vector<Open> open{{0, 0, 0}};
  u64 row = sorted.plan.cuts[chunk].first_row;
  for_each_row(sorted.scratch, sorted.plan, chunk, RowValue::kPosition, [&](std::span<const SortedRow> rows) {
    for (const SortedRow& last : rows) {
      Open next{row++, last.value, std::min<u32>(last.shared, sorted.plan.order)};
      while (open.back().length > next.length) {
        const Open closed = open.back();
        open.pop_back();
        next = {closed.first, closed.position, next.length};
        const Open& parent = next.length > open.back().length ? next : open.back();
        out.value(RowRange{closed.position, parent.length, closed.length, static_cast<u32>(row - closed.first),
                           static_cast<u32>(slot_of(closed.first, row, parent.first))});
      }
      if (next.length > open.back().length) open.push_back(next);
    }
  });
}

// Turns ranges of rows into repeats. It builds each repeat from its suffix, so parents must come before their children.
class RepeatLister {
 public:
  RepeatLister(const SortedText& sorted, size_t chunk)
      : index_(sorted.index),
        text_(sorted.text),
        is_of_begin_(sorted.plan.is_of(chunk, kBegin)),
        longest_context_(sorted.plan.order - 1) {}

  // Returns the repeats of the next ranges, in order. They last until the next call.
  std::span<const Repeat> list(std::span<const RowRange> ranges) {
    nodes_.with_room(ranges.size());
    size_t nodes = 0;
    for (const RowRange& range : ranges) {
      text_.prefetch(range.position);
      text_.prefetch(range.position - std::min<u64>(range.position, 2 * u64{range.length}));
      if (has_node(range)) nodes_.set(nodes++, range.slot, range.size, node_length(range) - range.parent_length - 1);
    }
    index_.nodes().answer(nodes_, nodes);
    repeats_.clear();
    nodes = 0;
    for (const RowRange& range : ranges) {
      if (has_node(range)) add_node(range, nodes++);
      // List the repeated n-grams that are as long as the order. They have no node in the tree, and their continuation
      // count is their plain count.
      if (range.length > longest_context_) add(range, range.length, {}, range.size);
    }
    return repeats_;
  }

 private:
  // Returns the length of the context at a range's node. The tree stops at the longest context.
  u32 node_length(const RowRange& range) const { return std::min<u32>(range.length, longest_context_); }
  // Returns whether any of a range's n-grams is short enough to be in the tree.
  bool has_node(const RowRange& range) const { return range.parent_length < longest_context_; }

  // Appends a range's repeats up to the length of its node, whose counts are answer number `node` of `nodes_`. The
  // repeats above the node become an edge if there are enough of them, leaving out any single word.
  void add_node(const RowRange& range, size_t node) {
    const FollowerCounts followers = nodes_.followers(node);
    const u32 last = node_length(range);
    const u32 edge_start = std::max<u32>(range.parent_length + 1, 2);
    const bool has_edge = last >= edge_start + kShortestEdge;
    for (u32 length = range.parent_length + 1; length < last; ++length) {
      // Above the node, an n-gram has only one token before it, so its own m and that of each follower are 1.
      Repeat& repeat = add(range, length, {followers.types(), followers.types(), 0, 0}, 1);
      if (!has_edge || length < edge_start) continue;
      repeat.entry = length == edge_start ? Repeat::Entry::kStartsEdge : Repeat::Entry::kInEdge;
      repeat.edge_ngrams = static_cast<u8>(last - edge_start);
    }
    add(range, last, followers, static_cast<u32>(nodes_.degree(node)));
  }

  // Appends and returns the range's repeat of this length. Its suffix must be the last repeat of that shorter length.
  Repeat& add(const RowRange& range, u32 length, const FollowerCounts& followers, u32 continuation_count) {
    const u64 start = range.position - bytes_[length - 1];
    bytes_[length] = range.position - text_.before(start);
    const Word oldest = text_.is_end(start) ? kBegin : text_.at(start);
    if (length == 1) {
      word_ = oldest == kBegin && !is_of_begin_ ? kEnd : oldest;
    } else if (length == 2) {
      previous_ = oldest;
    }
    hashes_[length] = length == 1 ? hash_of_last(word_) : hash_with_older(hashes_[length - 1], oldest);
    prefixes_[length] = length <= 2 ? hash_of_last(oldest) : hash_with_older(prefixes_[length - 1], oldest);
    return repeats_.emplace_back(Repeat{
        .hash = hashes_[length],
        .prefix_hash = prefixes_[length],
        .position = range.position,
        .counts = {range.size, followers.low_halves(), static_cast<u16>(length), length > range.parent_length + 1U},
        .continuation_count = continuation_count,
        .word = word_,
        .previous = previous_,
        .edge_ngrams = 0,
        .entry = length == 1 ? Repeat::Entry::kUnigram : Repeat::Entry::kOwn,
        .is_context = word_ != kEnd && length <= longest_context_});
  }

  const Index& index_;
  const PackedText& text_;
  bool is_of_begin_;  // Whether this is the chunk of <s>.
  u32 longest_context_;
  NodeQueries nodes_;
  std::vector<Repeat> repeats_;
  // The last two words of the latest repeat.
  Word word_ = kUnknown;
  Word previous_ = kUnknown;
  // For the latest repeat and its suffixes, by length: their hashes, their prefixes' hashes, and their sizes in the
  // packed text.
  std::array<u64, kMaxOrder + 1> hashes_{};
  std::array<u64, kMaxOrder + 1> prefixes_{};
  std::array<u64, kMaxOrder + 1> bytes_{};
};

}  // namespace

void for_each_repeat(const SortedText& sorted, size_t chunk,
                     const std::function<void(std::span<const Repeat>)>& visit) {
  const std::string name = ScratchStore::spare_name();
  ScratchWriter out(sorted.scratch, name);
  write_ranges(out, sorted, chunk);
  out.close();

  // The ranges are read back from the last to the first, which puts parents before their children.
  RepeatLister lister(sorted, chunk);
  std::vector<RowRange> ranges;
  for (u64 left = out.size() / sizeof(RowRange); left > 0;) {
    constexpr size_t kRangesPerRead = 64 * kRangesAtOnce;
    ranges.resize(std::min<u64>(left, kRangesPerRead));
    left -= ranges.size();
    sorted.scratch.read(name, left * sizeof(RowRange),
                        {reinterpret_cast<u8*>(ranges.data()), std::span(ranges).size_bytes()});
    std::ranges::reverse(ranges);
    for (size_t i = 0; i < ranges.size(); i += kRangesAtOnce)
      visit(lister.list(std::span(ranges).subspan(i, std::min(kRangesAtOnce, ranges.size() - i))));
  }
  sorted.scratch.remove(name);
}

}  // namespace cnlm

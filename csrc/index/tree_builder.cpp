#include "index/tree_builder.hpp"

#include <algorithm>

#include "index/edge_rule.hpp"
#include "index/node_table.hpp"

namespace cnlm {
namespace {

struct LengthCounts {
  u64 rows_sharing = 0;               // Rows that share exactly this many tokens with the row before.
  std::array<u64, 6> types_with_m{};  // The last entry takes every larger m.

  void add_type(u32 m) { ++types_with_m[std::min<size_t>(m, types_with_m.size() - 1)]; }
};

// Two successive rows with the same successor part ways at one node, where they add one to that word's m.
// So a node needs only the list of such repeats, and the number of them in its subtree.
class TreeScanner {
 public:
  TreeScanner(const Rows& rows, std::span<const Word> successors, u32 order)
      : rows_(rows), successors_(successors), order_(order), open_(order), lengths_(order + 1) {}

  // Chunks must come in rising order.
  void scan(u32 begin, u32 end, NodeChunk& chunk) {
    words_.resize(rows_.starts.size());
    chunk_ = &chunk;
    chunk_begin_ = begin;
    slots_ = Buffer<u32>(end - begin, Use::kSparse);
    for (u32 row = begin, longest_run = 1; row <= end; ++row) {
      const u32 shared = row < end ? std::min<u32>(rows_.shared[row], order_) : 0;
      move_to(row, shared);
      if (shared < order_ && longest_run > 1 && !ends_in_begin(row - 1)) lengths_[order_].add_type(longest_run);
      longest_run = shared < order_ ? 1 : longest_run + 1;
      if (row == end) break;
      ++lengths_[shared].rows_sharing;
      prefetch_line(&words_[successors_[std::min(row + 8, end - 1)]]);
      note_successor(row);
    }
    chunk.is_slot.resize(slots_.size());
    for (size_t i = 0; i < slots_.size(); ++i) {
      if (slots_[i] == 0) continue;
      chunk.is_slot[i] = true;
      chunk.nodes.push_back(slots_[i] - 1);
    }
    chunk.nodes.shrink_to_fit();
    chunk.signatures.shrink();
    slots_ = {};
  }

  const std::vector<LengthCounts>& lengths() const { return lengths_; }

 private:
  struct OpenNode {
    u32 begin = 0;
    u32 depth = 0;
    u32 degree = 0;
    u32 repeats_below = 0;
    std::vector<Word> repeats;
  };
  struct WordState {
    u32 after_last_row = 0;
    u32 repeats = 0;
  };

  bool ends_in_begin(u32 row) const { return row >= rows_.starts[kBegin] && row < rows_.starts[kEnd]; }

  // Closes the nodes that end before `row`, and opens the one that it shares with the row before.
  void move_to(u32 row, u32 shared) {
    const u32 depth = std::min(shared, order_ - 1);
    u32 first_row = row - 1;
    u32 repeats_below = 0;
    while (open_[top_].depth > depth) {
      OpenNode& node = open_[top_--];
      OpenNode& above = open_[top_];
      const bool new_parent = depth > above.depth;
      const u32 repeats = close(node, row, new_parent ? node.begin : above.begin, std::max(depth, above.depth));
      (new_parent ? repeats_below : above.repeats_below) += repeats;
      first_row = node.begin;
    }
    if (depth > open_[top_].depth) {
      OpenNode& node = open_[++top_];
      node.begin = first_row;
      node.depth = depth;
      node.degree = 1;
      node.repeats_below = repeats_below;
    }
    if (shared == depth) ++open_[top_].degree;
  }

  void note_successor(u32 row) {
    const Word word = successors_[row];
    const u32 after_last = std::exchange(words_[word].after_last_row, row + 1);
    if (top_ == 0 || after_last <= open_[1].begin) return;
    size_t level = top_;
    while (open_[level].begin >= after_last) --level;
    open_[level].repeats.push_back(word);
  }

  // Returns the repeats in the node's whole subtree.
  u32 close(OpenNode& node, u32 end, u32 parent_begin, u32 parent_depth) {
    const u32 size = end - node.begin;
    const u32 repeats = node.repeats_below + static_cast<u32>(node.repeats.size());
    Followers followers{size - repeats, size - repeats, 0, 0};
    for (const Word word : node.repeats) {
      const u32 m = ++words_[word].repeats;
      followers.change(m, m + 1);
    }
    for (const Word word : node.repeats) words_[word].repeats = 0;
    node.repeats.clear();

    const u32 id = chunk_->signatures.add({size, node.depth - parent_depth - 1, node.degree, followers});
    slots_[slot_of(node.begin, end, parent_begin) - chunk_begin_] = id + 1;
    if (node.degree > 1 && !ends_in_begin(node.begin)) lengths_[node.depth].add_type(node.degree);
    return repeats;
  }

  const Rows& rows_;
  std::span<const Word> successors_;
  u32 order_;
  std::vector<OpenNode> open_;  // The path from the root, up to `top_`.
  size_t top_ = 0;
  std::vector<WordState> words_;
  std::vector<LengthCounts> lengths_;
  NodeChunk* chunk_ = nullptr;
  u32 chunk_begin_ = 0;
  Buffer<u32> slots_;  // For each row of the chunk, its node's signature plus one, or 0.
};

void add_up(const std::vector<TreeScanner>& scanners, u64 sentences, std::span<NgramTotals> totals) {
  u64 rows_sharing_as_many = 0;
  for (size_t length = totals.size(); length > 0; --length) {
    NgramTotals& total = totals[length - 1];
    u64 types_past_one = 0;
    for (const TreeScanner& scanner : scanners) {
      const LengthCounts& counts = scanner.lengths()[length];
      rows_sharing_as_many += counts.rows_sharing;
      for (size_t m = 2; m < counts.types_with_m.size(); ++m) {
        types_past_one += counts.types_with_m[m];
        if (m <= total.with_m.size()) total.with_m[m - 1] += counts.types_with_m[m];
      }
    }
    if (length == 1) rows_sharing_as_many -= sentences - 1;
    total.types = total.occurrences - rows_sharing_as_many;
    total.with_m[0] = total.types - types_past_one;
  }
}

}  // namespace

void write_tree(Writer& out, const Rows& rows, std::span<const Word> successors, u32 order,
                std::span<NgramTotals> totals, const Runner& runner) {
  std::vector<NodeChunk> chunks(rows.chunks.size() - 1);
  {
    std::vector<TreeScanner> scanners;
    while (scanners.size() < runner.threads) scanners.emplace_back(rows, successors, order);
    runner.for_each(
        chunks.size(),
        [&](size_t i, unsigned worker) { scanners[worker].scan(rows.chunks[i], rows.chunks[i + 1], chunks[i]); },
        "counting");
    add_up(scanners, rows.starts[kEnd] - rows.starts[kBegin], totals);
  }
  NodeTable::write(out, chunks);
}

}  // namespace cnlm

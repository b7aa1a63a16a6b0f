#include "building/counting.hpp"

#include "building/sorting.hpp"
#include "index/edge_rule.hpp"

namespace cnlm {
namespace {

// Two successive rows with the same successor part ways at one node, where they add one to that word's m.
// So a node needs only the list of such repeats, and the number of them in its subtree.
class TreeScanner {
 public:
  struct WordState {
    u64 after_last_row : 62;
    u64 repeats : 2;
  };

  // The words' states may be left from an earlier chunk.
  TreeScanner(ScratchStore& scratch, const Plan& plan, size_t chunk, std::span<WordState> words)
      : scratch_(scratch),
        plan_(plan),
        chunk_(chunk),
        order_(plan.order),
        ends_in_begin_(plan.is_of(chunk, kBegin)),
        words_(words),
        open_(order_),
        lengths_(order_ + 1),
        small_nodes_(scratch, numbered("small_nodes", chunk)),
        last_slot_(plan.cuts[chunk].first_row) {}

  void run() {
    u64 row = plan_.cuts[chunk_].first_row;
    u32 shared = 0;
    u64 longest_run = 1;
    u64 words_before = 0;
    for_each_row(scratch_, plan_, chunk_, RowValue::kSuccessor, [&](std::span<const SortedRow> rows) {
      for (size_t i = 0; i < rows.size(); ++i) {
        constexpr size_t kPrefetchDistance = 12;
        prefetch_line(&words_[rows[std::min(i + kPrefetchDistance, rows.size() - 1)].value]);
        ++lengths_[shared].rows_sharing;
        words_before += shared <= 1 ? 1 : 0;
        note_successor(row, static_cast<Word>(rows[i].value));
        write_slot(row - kWaitingSlots);
        shared = std::min<u32>(rows[i].shared, order_);
        move_to(++row, shared);
        if (shared < order_ && longest_run > 1 && !ends_in_begin_) lengths_[order_].add_type(longest_run);
        longest_run = shared < order_ ? 1 : longest_run + 1;
        if (shared == 0 && !ends_in_begin_) root_.change(0, std::exchange(words_before, 0));
      }
    });
    for (u64 slot = row - kWaitingSlots; slot != row; ++slot) write_slot(slot);
    write_rest();
  }

 private:
  // A small node is closed within this many rows of its slot.
  static constexpr u64 kWaitingSlots = Nodes::kSmall;
  static constexpr size_t kFewRepeats = 1 << 12;

  struct OpenNode {
    u64 begin = 0;
    u32 depth = 0;
    u64 degree = 0;
    u64 repeats_below = 0;
    std::vector<Word> repeats;
    u64 repeats_dropped = 0;
    size_t most_repeats = kFewRepeats;
  };

  // Closes the nodes that end before `row`, and opens the one that it shares with the row before.
  void move_to(u64 row, u32 shared) {
    const u32 depth = std::min(shared, order_ - 1);
    u64 first_row = row - 1;
    u64 repeats_below = 0;
    while (open_[top_].depth > depth) {
      OpenNode& node = open_[top_--];
      OpenNode& above = open_[top_];
      const bool new_parent = depth > above.depth;
      const u64 repeats = close(node, row, new_parent ? node.begin : above.begin, std::max(depth, above.depth));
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

  void note_successor(u64 row, Word word) {
    const u64 after_last = words_[word].after_last_row;
    words_[word] = {row + 1, 0};
    if (top_ == 0 || after_last <= open_[1].begin) return;
    size_t level = top_;
    while (open_[level].begin >= after_last) --level;
    OpenNode& node = open_[level];
    node.repeats.push_back(word);
    if (node.repeats.size() == node.most_repeats) [[unlikely]] {
      drop_third_repeats(node);
    }
  }

  // Past two repeats of a word, only their number matters.
  void drop_third_repeats(OpenNode& node) {
    size_t kept = 0;
    for (const Word word : node.repeats) {
      if (words_[word].repeats == 2) continue;
      ++words_[word].repeats;
      node.repeats[kept++] = word;
    }
    node.repeats_dropped += node.repeats.size() - kept;
    node.repeats.resize(kept);
    for (const Word word : node.repeats) words_[word].repeats = 0;
    node.most_repeats = kFewRepeats + 2 * node.repeats.size();
  }

  // Returns the repeats in the node's whole subtree.
  u64 close(OpenNode& node, u64 end, u64 parent_begin, u32 parent_depth) {
    const u64 size = end - node.begin;
    const u64 own_repeats = node.repeats.size() + std::exchange(node.repeats_dropped, 0);
    const u64 repeats = node.repeats_below + own_repeats;
    u64 twice_or_more = 0;
    u64 more = 0;
    for (const Word word : node.repeats) {
      const u64 before = words_[word].repeats;
      twice_or_more += before == 0 ? 1 : 0;
      more += before == 1 ? 1 : 0;
      words_[word].repeats = std::min<u64>(before + 1, 2);
    }
    for (const Word word : node.repeats) words_[word].repeats = 0;
    node.repeats.clear();

    const u64 types = size - repeats;
    const Signature signature{size,
                              node.depth - parent_depth - 1,
                              node.degree,
                              {types + own_repeats, types - twice_or_more, twice_or_more - more, more}};
    const u64 slot = slot_of(node.begin, end, parent_begin);
    if (size < Nodes::kSmall) {
      waiting_[slot % kWaitingSlots] = signatures_.add(signature.packed()) + 1;
    } else {
      large_nodes_.push_back({slot, signature});
      node.most_repeats = kFewRepeats;
    }
    if (node.degree > 1 && !ends_in_begin_) lengths_[node.depth].add_type(node.degree);
    return repeats;
  }

  void write_slot(u64 slot) {
    const u32 node = std::exchange(waiting_[slot % kWaitingSlots], 0);
    if (node == 0) return;
    small_nodes_.number(slot - std::exchange(last_slot_, slot));
    small_nodes_.number(node - 1);
  }

  void write_rest() {
    small_nodes_.close();
    std::ranges::sort(large_nodes_, {}, &CountedChunk::LargeNode::slot);
    scratch_.put(numbered("large_nodes", chunk_), Bytes::own(std::move(large_nodes_)));
    ScratchWriter out(scratch_, numbered("counted", chunk_));
    out.value(root_);
    out.array(lengths_);
    out.array(signatures_.values());
    out.array(signatures_.counts());
    out.close();
  }

  ScratchStore& scratch_;
  const Plan& plan_;
  size_t chunk_;
  u32 order_;
  bool ends_in_begin_;
  std::span<WordState> words_;
  std::vector<OpenNode> open_;  // The path from the root, up to `top_`.
  size_t top_ = 0;

  Followers root_{};
  std::vector<LengthCounts> lengths_;
  Interner<u64> signatures_;
  std::array<u32, kWaitingSlots> waiting_{};  // For each of the last rows, its node's signature plus one, or 0.
  ScratchWriter small_nodes_;
  u64 last_slot_;
  Buffer<CountedChunk::LargeNode> large_nodes_{0, Use::kSparse};
};

Stage::Worker open_counting(ScratchStore& scratch, std::string_view /*settings*/) {
  return [&scratch, plan = std::make_shared<const Plan>(scratch),
          words = std::vector<TreeScanner::WordState>()](size_t chunk) mutable {
    words.resize(plan->words());
    TreeScanner(scratch, *plan, chunk, words).run();
  };
}

}  // namespace

const Stage kCounting{"counting", open_counting};

Footprint footprint_of_counting(const TextSize& size) {
  // Both terms are allowances. A word has its WordState, and up to two places in each open node's list of duplicates.
  const u64 states_and_duplicates = 40 * size.words;
  // A chunk's large nodes and distinct signatures stay in memory until its scan ends.
  const u64 nodes_of_chunk = size.rows() / 4;
  return {0, states_and_duplicates + nodes_of_chunk};
}

u64 Signature::packed() const {
  return size | degree << 8 | followers.continuations << 16 | followers.once << 24 | followers.twice << 32 |
         followers.more << 40 | edge << 48;
}

Signature Signature::of(u64 packed) {
  const auto byte = [&](unsigned number) { return packed >> 8 * number & 0xFF; };
  return {byte(0), byte(6), byte(1), {byte(2), byte(3), byte(4), byte(5)}};
}

CountedChunk::CountedChunk(ScratchStore& scratch, size_t chunk) {
  ScratchReader in(scratch, numbered("counted", chunk));
  root = in.value<Followers>();
  lengths = in.array<LengthCounts>();
  signatures = in.array<u64>();
  uses = in.array<u32>();
}

void CountedChunk::remove_all(ScratchStore& scratch, const Plan& plan) {
  for (const char* name : {"small_nodes", "large_nodes", "counted"}) scratch.remove(name, plan.chunks());
}

}  // namespace cnlm

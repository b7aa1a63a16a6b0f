#include "building/counting.hpp"

#include "building/sorting.hpp"
#include "index/edge_rule.hpp"

namespace cnlm {
namespace {

// Builds one chunk's part of the tree from its rows' shared lengths, holding only the path to the current row.
//
// Take a row, and the last row before it that has the same successor. Their paths part at one node, where they add one
// to that word's m. We call the word a *duplicate* at that node. So a node needs only the list of its own duplicates,
// and the number of duplicates in its subtree: its rows less that number are its distinct followers.
class TreeScanner {
 public:
  // What the scan remembers of one word of the vocabulary.
  struct WordState {
    u64 after_last_row : 62;  // One more than the last row that the word followed, or 0 if there is none.
    u64 duplicates : 2;       // A tally, up to 2, while one node's duplicates are gone through, and otherwise 0.
  };

  // Prepares to scan a chunk. `words` has a state for each word, and need not be cleared after an earlier chunk, whose
  // rows lie before all of this chunk's nodes.
  TreeScanner(ScratchStore& scratch, const Plan& plan, size_t chunk, std::span<WordState> words)
      : scratch_(scratch),
        plan_(plan),
        chunk_(chunk),
        order_(plan.order),
        is_chunk_of_begin_(plan.is_of(chunk, kBegin)),
        words_(words),
        open_(order_),
        lengths_(order_ + 1),
        small_nodes_(scratch, numbered("small_nodes", chunk)),
        last_slot_(plan.cuts[chunk].first_row) {}

  // Scans the chunk's rows, and writes the chunk's results.
  void run() {
    u64 row = plan_.cuts[chunk_].first_row;
    u32 shared = 0;
    u64 longest_run = 1;   // The occurrences so far of the current n-gram that is as long as the order.
    u64 words_before = 0;  // The m so far of the unigram that the current rows end in.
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
        if (shared < order_ && longest_run > 1 && !is_chunk_of_begin_) lengths_[order_].add_type(longest_run);
        longest_run = shared < order_ ? 1 : longest_run + 1;
        if (shared == 0 && !is_chunk_of_begin_) root_.change(0, std::exchange(words_before, 0));
      }
    });
    for (u64 slot = row - kWaitingSlots; slot != row; ++slot) write_slot(slot);
    write_rest();
  }

 private:
  // A small node is closed within this many rows of its slot, so a ring of this size puts small nodes in order of slot.
  static constexpr u64 kWaitingSlots = NodeRecords::kSmall;
  // A node's list of duplicates is not thinned until it has this many.
  static constexpr size_t kFewDuplicates = 1 << 12;

  // A node whose last row has not been reached yet.
  struct OpenNode {
    u64 begin = 0;  // Its first row.
    u32 depth = 0;
    u64 degree = 0;
    u64 duplicates_below = 0;                 // The number of duplicates in the subtrees of its closed children.
    std::vector<Word> duplicates;             // Its own duplicates.
    u64 duplicates_dropped = 0;               // The number of its own that were dropped from that list.
    size_t most_duplicates = kFewDuplicates;  // The length at which that list is next thinned.
  };

  // Closes the nodes that end before `row`, and opens the deepest node that holds both `row` and the row before, unless
  // it is open already. `shared` is the number of tokens that those two rows share.
  void move_to(u64 row, u32 shared) {
    const u32 depth = std::min(shared, order_ - 1);
    u64 first_row = row - 1;
    u64 duplicates_below = 0;
    while (open_[top_].depth > depth) {
      OpenNode& node = open_[top_--];
      OpenNode& above = open_[top_];
      const bool new_parent = depth > above.depth;
      const u64 duplicates = close(node, row, new_parent ? node.begin : above.begin, std::max(depth, above.depth));
      (new_parent ? duplicates_below : above.duplicates_below) += duplicates;
      first_row = node.begin;
    }
    if (depth > open_[top_].depth) {
      OpenNode& node = open_[++top_];
      node.begin = first_row;
      node.depth = depth;
      node.degree = 1;
      node.duplicates_below = duplicates_below;
    }
    if (shared == depth) ++open_[top_].degree;
  }

  // Records that `word` follows `row`, and lists it as a duplicate at the deepest open node that also holds the last
  // row that it followed. The root gets no duplicates, since `run` counts its followers directly.
  void note_successor(u64 row, Word word) {
    const u64 after_last = words_[word].after_last_row;
    words_[word] = {row + 1, 0};
    if (top_ == 0 || after_last <= open_[1].begin) return;
    size_t place = top_;
    while (open_[place].begin >= after_last) --place;
    OpenNode& node = open_[place];
    node.duplicates.push_back(word);
    if (node.duplicates.size() == node.most_duplicates) [[unlikely]] {
      drop_third_duplicates(node);
    }
  }

  // Thins a node's list to two duplicates of each word, and counts the rest. FollowerCounts does not tell an m of 3
  // from a larger one, so past two duplicates only their total matters.
  void drop_third_duplicates(OpenNode& node) {
    size_t kept = 0;
    for (const Word word : node.duplicates) {
      if (words_[word].duplicates == 2) continue;
      ++words_[word].duplicates;
      node.duplicates[kept++] = word;
    }
    node.duplicates_dropped += node.duplicates.size() - kept;
    node.duplicates.resize(kept);
    for (const Word word : node.duplicates) words_[word].duplicates = 0;
    node.most_duplicates = kFewDuplicates + 2 * node.duplicates.size();
  }

  // Works out and records the signature of a node whose rows end before `end`. Returns the number of duplicates in the
  // node's whole subtree.
  u64 close(OpenNode& node, u64 end, u64 parent_begin, u32 parent_depth) {
    const u64 size = end - node.begin;
    const u64 own_duplicates = node.duplicates.size() + std::exchange(node.duplicates_dropped, 0);
    const u64 duplicates = node.duplicates_below + own_duplicates;
    u64 twice_or_more = 0;
    u64 more = 0;
    for (const Word word : node.duplicates) {
      const u64 before = words_[word].duplicates;
      twice_or_more += before == 0 ? 1 : 0;
      more += before == 1 ? 1 : 0;
      words_[word].duplicates = std::min<u64>(before + 1, 2);
    }
    for (const Word word : node.duplicates) words_[word].duplicates = 0;
    node.duplicates.clear();

    const u64 types = size - duplicates;
    const Signature signature{size,
                              node.depth - parent_depth - 1,
                              node.degree,
                              {types + own_duplicates, types - twice_or_more, twice_or_more - more, more}};
    const u64 slot = slot_of(node.begin, end, parent_begin);
    if (size < NodeRecords::kSmall) {
      waiting_[slot % kWaitingSlots] = signatures_.add(signature.packed()) + 1;
    } else {
      large_nodes_.push_back({slot, signature});
      node.most_duplicates = kFewDuplicates;
    }
    if (node.degree > 1 && !is_chunk_of_begin_) lengths_[node.depth].add_type(node.degree);
    return duplicates;
  }

  // Writes the small node that is waiting at `slot`, if there is one, as the step from the last slot and its
  // signature's number.
  void write_slot(u64 slot) {
    const u32 node = std::exchange(waiting_[slot % kWaitingSlots], 0);
    if (node == 0) return;
    small_nodes_.number(slot - std::exchange(last_slot_, slot));
    small_nodes_.number(node - 1);
  }

  // Completes "small_nodes.C", and writes "large_nodes.C" and "counted.C".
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
  bool is_chunk_of_begin_;  // Whether these are the rows of <s>, which is not counted as an n-gram.
  std::span<WordState> words_;
  std::vector<OpenNode> open_;  // The path from the root to the deepest open node, which is `open_[top_]`.
  size_t top_ = 0;

  FollowerCounts root_{};
  std::vector<LengthCounts> lengths_;
  Interner<u64> signatures_;
  // A ring over the latest slots. Each element is the number of its small node's signature plus one, or 0 for no node.
  std::array<u32, kWaitingSlots> waiting_{};
  ScratchWriter small_nodes_;
  u64 last_slot_;  // The slot of the last small node that was written.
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
  root = in.value<FollowerCounts>();
  lengths = in.array<LengthCounts>();
  signatures = in.array<u64>();
  uses = in.array<u32>();
}

void CountedChunk::remove_all(ScratchStore& scratch, const Plan& plan) {
  for (const char* name : {"small_nodes", "large_nodes", "counted"}) scratch.remove(name, plan.chunks());
}

}  // namespace cnlm

// A job is sorted by a radix sort that takes eight bytes of context at a time, nearest first, and finds the rows'
// shared lengths on the way.
#include "building/sorting.hpp"

#include <numeric>

#include "building/context_order.hpp"
#include "building/dealing.hpp"
#include "util/cpu.hpp"
#include "util/radix_sort.hpp"

namespace cnlm {
namespace {

constexpr unsigned kSuccessorBits = 64 - PackedText::kPositionBits;
static_assert(kMaxWords <= u64{1} << kSuccessorBits);
constexpr size_t kPositionBytes = 6;  // A row of "positions.J" is a byte of shared length and five of position.
constexpr size_t kRowsAhead = 16;     // How far ahead the rows' text is prefetched.

// A row while it is being sorted.
struct SortItem {
  u64 key;   // The eight bytes of its context that are being compared.
  u64 rest;  // The byte at which its sort key ends, above kSuccessorBits bits of its successor.

  u64 end() const { return rest >> kSuccessorBits; }
  Word successor() const { return rest & ((1 << kSuccessorBits) - 1); }
};

// Sorts items by key, keeping the order of equal ones. This is a radix sort from the highest bit that differs, and an
// insertion sort for a few items. `spare` is working space for `size` items.
void sort_by_key(SortItem* items, size_t size, SortItem* spare) {
  constexpr size_t kFewItems = 24;
  if (size <= kFewItems) {
    for (size_t i = 1; i < size; ++i) {
      const SortItem item = items[i];
      size_t place = i;
      for (; place > 0 && items[place - 1].key > item.key; --place) items[place] = items[place - 1];
      items[place] = item;
    }
    return;
  }
  u64 differences = 0;
  for (size_t i = 1; i < size; ++i) differences |= items[i].key ^ items[0].key;
  if (differences == 0) return;
  const auto width = static_cast<unsigned>(std::bit_width(differences));
  const unsigned digit_bits = std::min({width, 8U, static_cast<unsigned>(std::bit_width(size)) + 1});
  const unsigned shift = width - digit_bits;
  const size_t digits = size_t{1} << digit_bits;
  std::array<u32, 256> next;  // NOLINT(*-member-init)
  std::fill_n(next.begin(), digits, 0);
  for (size_t i = 0; i < size; ++i) ++next[items[i].key >> shift & (digits - 1)];
  std::exclusive_scan(next.begin(), next.begin() + digits, next.begin(), 0U);
  for (size_t i = 0; i < size; ++i) spare[next[items[i].key >> shift & (digits - 1)]++] = items[i];
  std::copy_n(spare, size, items);
  if (shift == 0) return;
  for (size_t digit = 0, first = 0; digit < digits; first = next[digit++]) {
    if (next[digit] - first > 1) sort_by_key(items + first, next[digit] - first, spare);
  }
}

// Returns the number of whole tokens that two contexts share, up to kMaxOrder. `a` and `b` are their first keys that
// differ, and `begun` is the number of tokens whose last bytes came before those keys in the comparison.
u8 tokens_shared(u64 a, u64 b, u32 begun) {
  const int bits = std::countl_zero(a ^ b) & ~7;
  const bool is_within_token = (a << bits) >> 63 == 0;
  return static_cast<u8>(std::min(begun + WordCode::ends_in(a & ~(~u64{0} >> bits)) - u32{is_within_token}, kMaxOrder));
}

const char* name_of_rows(RowValue value) { return value == RowValue::kSuccessor ? "successors" : "positions"; }

// The plan and the text, which all the threads share.
struct SortingInput {
  explicit SortingInput(ScratchStore& scratch) : plan(scratch), contexts(scratch, scratch.load(kTextInScratch)) {}

  Plan plan;
  ContextOrder contexts;
};

// Sorts jobs on one thread, and reuses its buffers from job to job.
class JobSorter {
 public:
  JobSorter(ScratchStore& scratch, const SortingInput& input)
      : scratch_(scratch), plan_(input.plan), contexts_(input.contexts), text_(contexts_.text()) {}

  // Sorts one job's rows, and writes the job's results.
  void run(size_t job) {
    const size_t chunk = plan_.chunk_of(job);
    const u64 skipped = plan_.bytes_skipped(chunk);
    size_ = 0;
    collect_positions(scratch_, plan_, job,
                      [&](std::span<const u64> positions) { on_best_cpu([&] { add(positions, skipped); }); });
    spare_.grow_to(std::max(spare_.size(), size_));
    shared_.grow_to(std::max(shared_.size(), size_));
    sort(0, size_, 0, static_cast<u32>(skipped));
    // The row after the job's last is the next job's splitter, or else begins a chunk and shares nothing.
    const bool ends_chunk = job + 1 == plan_.cuts[chunk + 1].first_job;
    shared_[size_ - 1] =
        ends_chunk ? 0 : shared_by(items_[size_ - 1].end(), plan_.splitters[job + 1], static_cast<u32>(skipped));

    if (plan_.keep != Keep::kNothing) write_positions(job, skipped);
    if (plan_.keep == Keep::kOnlyPositions) return;
    on_best_cpu([&] {
      write_successors(job);
      write_run(job);
    });
  }

 private:
  // Appends an item for the row at each position. `skipped` is the chunk's `Plan::bytes_skipped`.
  void add(std::span<const u64> positions, u64 skipped) {
    items_.grow_to(std::max(items_.size(), size_ + positions.size()));
    for (size_t i = 0; i < positions.size(); ++i) {
      const u64 later = positions[std::min(i + kRowsAhead, positions.size() - 1)];
      text_.prefetch(later - 7);
      text_.prefetch(later + 8);
      const Word successor = skipped > 0 ? kBegin : text_.after(positions[i]).word();
      items_[size_++] = {text_.key(positions[i] - skipped), (positions[i] - skipped) << kSuccessorBits | successor};
    }
  }

  // Sorts the items in [begin, end), and sets the shared length of each but the last. The items must be in the text's
  // order, agree on their nearest `depth` bytes, and have the next eight bytes as their keys. `begun` is the number of
  // tokens whose last bytes they agree on.
  void sort(size_t begin, size_t end, u64 depth, u32 begun) {
    SortItem* const items = items_.data();
    sort_by_key(items + begin, end - begin, spare_.data());
    const u64 deeper = depth + sizeof(u64);
    for (size_t first = begin, last = begin, ahead = begin + 1; first < end; first = last) {
      const u64 key = items[first].key;
      for (last = first + 1; last < end && items[last].key == key;) ++last;
      if (last < end) shared_[last - 1] = tokens_shared(key, items[last].key, begun);
      for (ahead = std::max(ahead, last + 1); depth == 0 && ahead < std::min(end, last + 2 * kRowsAhead); ++ahead) {
        if (items[ahead].key != items[ahead - 1].key) continue;
        text_.prefetch(items[ahead - 1].end() - deeper);
        text_.prefetch(items[ahead].end() - deeper);
      }
      if (last - first == 1) continue;

      const u32 tokens = begun + WordCode::ends_in(key);
      if (PackedText::is_whole(key) || tokens > kMaxOrder) {
        std::fill(&shared_[first], &shared_[last - 1], std::min(tokens, kMaxOrder));
        if (!PackedText::is_whole(key)) settle_tie(first, last, deeper);
        continue;
      }
      for (size_t i = first; i < last; ++i) {
        text_.prefetch(items[std::min(i + kRowsAhead, last - 1)].end() - deeper);
        items[i].key = text_.key(items[i].end() - deeper);
      }
      sort(first, last, deeper, tokens);
    }
  }

  // Sorts the items in [begin, end) by their whole contexts. They agree on `depth` bytes, which are more than kMaxOrder
  // tokens.
  void settle_tie(size_t begin, size_t end, u64 depth) {
    std::sort(items_.data() + begin, items_.data() + end,
              [&](const SortItem& a, const SortItem& b) { return contexts_.less(a.end() - depth, b.end() - depth); });
  }

  // Returns the number of tokens, up to kMaxOrder, that are shared by the contexts that end at bytes `a` and `b`. The
  // count includes `begun` skipped tokens.
  u8 shared_by(u64 a, u64 b, u32 begun) const {
    for (u64 depth = 0; begun <= kMaxOrder; depth += sizeof(u64)) {
      const u64 key = text_.key(a - depth);
      if (const u64 other = text_.key(b - depth); key != other) return tokens_shared(key, other, begun);
      begun += WordCode::ends_in(key);
      if (PackedText::is_whole(key)) break;
    }
    return static_cast<u8>(std::min(begun, kMaxOrder));
  }

  // Writes "positions.J": the number of rows, and then each row's shared length and position.
  void write_positions(size_t job, u64 skipped) const {
    ScratchWriter out(scratch_, numbered(name_of_rows(RowValue::kPosition), job));
    out.number(size_);
    for (size_t i = 0; i < size_; ++i) out.low_bytes((items_[i].end() + skipped) << 8 | shared_[i], kPositionBytes);
    out.close();
  }

  // Writes "successors.J": the number of rows, and then each row's shared length and the word code of its successor.
  void write_successors(size_t job) const {
    ScratchWriter out(scratch_, numbered(name_of_rows(RowValue::kSuccessor), job));
    out.number(size_);
    for (size_t i = 0; i < size_; ++i) {
      const WordCode code = WordCode::of(items_[i].successor());
      out.low_bytes(code.bytes << 8 | shared_[i], code.size + 1);
    }
    out.close();
  }

  // Writes "run.J" and "run_cuts.J". The run's items are (successor << 32 | row in the job) + 1, in increasing order,
  // and are stored as differences, with a 0 to end them. For each of the plan's cuts, "run_cuts.J" has two u64s: the
  // offset at which that chunk's successors begin in the run, and the item before that offset.
  void write_run(size_t job) {
    const std::span items(reinterpret_cast<u64*>(spare_.data()), size_);
    for (size_t i = 0; i < size_; ++i) items[i] = u64{items_[i].successor()} << 32 | i;
    sort_by_high_bits(items, 32, {items.data() + size_, size_});
    ScratchWriter run(scratch_, numbered("run", job));
    ScratchWriter cuts(scratch_, numbered("run_cuts", job));
    u64 last = 0;
    size_t i = 0;
    for (const Plan::Chunk& chunk : plan_.cuts) {
      for (; i < size_ && items[i] >> 32 < chunk.first_word; ++i) {
        const u64 item = items[i] + 1;
        run.number(item - std::exchange(last, item));
      }
      cuts.value(run.size());
      cuts.value(last);
    }
    run.number(0);
    run.close();
    cuts.close();
  }

  ScratchStore& scratch_;
  const Plan& plan_;
  const ContextOrder& contexts_;
  const PackedText& text_;
  size_t size_ = 0;  // The number of rows in the current job.
  Buffer<SortItem> items_;
  Buffer<SortItem> spare_;
  Buffer<u8> shared_;  // For each sorted item, the number of tokens that it shares with the next.
};

Stage::Worker open_sorting(ScratchStore& scratch, std::string_view /*settings*/) {
  return [&scratch, input = std::make_shared<const SortingInput>(scratch),
          sorter = std::shared_ptr<JobSorter>()](size_t job) mutable {
    if (!sorter) sorter = std::make_shared<JobSorter>(scratch, *input);
    sorter->run(job);
  };
}

}  // namespace

const Stage kSorting{"sorting", open_sorting};

Footprint footprint_of_sorting(const TextSize& size, u64 least_rows) {
  const u64 rows_of_largest_job = std::min(size.rows(), 2 * Plan::rows_per_job(size.rows(), least_rows));
  // A row has an item, a spare item for the radix sort, and a byte for its shared length. One more byte is a margin.
  constexpr u64 kBytesPerRow = 2 * sizeof(SortItem) + 2;
  return {size.bytes + ContextOrder::memory(size), rows_of_largest_job * kBytesPerRow};
}

void for_each_row(ScratchStore& scratch, const Plan& plan, size_t chunk, RowValue value,
                  const std::function<void(std::span<const SortedRow>)>& visit) {
  constexpr size_t kRowsPerBatch = 1024;
  std::array<SortedRow, kRowsPerBatch> rows;  // NOLINT(*-member-init)
  for (size_t job = plan.cuts[chunk].first_job; job < plan.cuts[chunk + 1].first_job; ++job) {
    ScratchReader in(scratch, numbered(name_of_rows(value), job));
    for (u64 left = in.number(); left > 0;) {
      const auto some = std::span(rows).first(std::min<u64>(left, rows.size()));
      for (SortedRow& row : some) {
        const u8* const bytes = in.peek();
        if (value == RowValue::kPosition) {
          row = {in.low_bytes(kPositionBytes) >> 8, *bytes};
        } else {
          const WordCode code = WordCode::at(bytes + 1);
          row = {code.word(), *bytes};
          in.skip(code.size + 1);
        }
      }
      visit(some);
      left -= some.size();
    }
  }
}

void remove_rows(ScratchStore& scratch, const Plan& plan, RowValue value) {
  scratch.remove(name_of_rows(value), plan.jobs());
}

u64 SuccessorRun::rows_of_job(ScratchStore& scratch, size_t job) {
  return ScratchReader(scratch, numbered(name_of_rows(RowValue::kSuccessor), job), 0, 0).number();
}

void SuccessorRun::remove_all(ScratchStore& scratch, const Plan& plan) {
  scratch.remove("run", plan.jobs());
  scratch.remove("run_cuts", plan.jobs());
}

SuccessorRun::SuccessorRun(ScratchStore& scratch, size_t job, size_t chunk)
    : SuccessorRun(
          scratch, job,
          ScratchReader(scratch, numbered("run_cuts", job), 2 * sizeof(u64) * chunk, 0).value<std::array<u64, 3>>()) {}

SuccessorRun::SuccessorRun(ScratchStore& scratch, size_t job, const std::array<u64, 3>& cut)
    : in_(scratch, numbered("run", job), cut[0], std::min<u64>(cut[2] - cut[0], kMostReadAhead)), item_(cut[1]) {
  advance();
}

}  // namespace cnlm

#include "layouts/fast/building/uniques.hpp"

#include "building/sorting.hpp"
#include "hashing/buckets.hpp"
#include "layouts/fast/building/distinct_text.hpp"

namespace cnlm {
namespace {

// Finds the uniques in stretches of the text. Its state never changes, so all the threads share one finder.
class UniqueFinder {
 public:
  UniqueFinder(ScratchStore& scratch, u64 stretches)
      : scratch_(scratch),
        stretches_(stretches),
        plan_(scratch),
        text_(scratch.whole(kTextInScratch)),
        distinct_(scratch) {}

  // Writes "uniques.S" and "single_words.S" for one stretch.
  void run(size_t stretch) const {
    const u64 begin = start_of(stretch);
    const u64 end = start_of(stretch + 1);
    const Buffer<u8> repeats = longest_repeats(begin, end + 1);
    // <s> is a repeat of length 1 if its chunk has several rows. That chunk is the first, unless <unk> occurs.
    const size_t begins = plan_.is_of(0, kBegin) ? 0 : 1;
    const u32 repeat_at_begin = plan_.cuts[begins + 1].first_row - plan_.cuts[begins].first_row > 1 ? 1 : 0;

    ScratchWriter uniques(scratch_, numbered(kUniquesInScratch, stretch));
    ScratchWriter single_words(scratch_, numbered(kSingleWordsInScratch, stretch));
    // A ring of the latest tokens, which `next` goes round by overflowing. Each </s> is stored as the <s> that follows
    // it.
    std::array<Word, kMaxOrder + 1> latest{};
    u8 next = 0;
    for (u64 position = begin, back = 1; back <= kMaxOrder; position = text_.before(position)) {
      latest[static_cast<u8>(next - back++)] = text_.is_end(position) ? kBegin : text_.at(position);
      if (text_.is_end(position)) break;
    }
    for (u64 position = begin; position < end;) {
      const u32 prefix = text_.is_end(position) ? repeat_at_begin : repeats[position - begin];
      const WordCode code = text_.after(position);
      const Word word = code.word();
      const u32 repeat = repeats[(position += code.size) - begin];
      if (repeat == 0) single_words.value(SingleWord{word, distinct_[position]});
      // The shortest unique here is one token longer than the longest repeat, so its prefix has `repeat` tokens.
      if ((repeat > 0) & (repeat <= prefix) & (repeat < plan_.order)) {
        u64 hash = hash_of_last(word);
        for (u32 back = 1; back <= repeat; ++back) hash = hash_with_older(hash, latest[static_cast<u8>(next - back)]);
        uniques.value(Unique{hash, distinct_[position]});
      }
      latest[next++] = word == kEnd ? kBegin : word;
    }
    uniques.close();
    single_words.close();
  }

 private:
  // Returns the position of the token before a stretch's first.
  u64 start_of(u64 stretch) const {
    return text_.position_of(PackedText::kFirst + (text_.last() - PackedText::kFirst) * stretch / stretches_);
  }

  // Returns, for each position in [begin, end), the length of the longest repeat that ends there, or 0 if there is
  // none. That is the most tokens that the position's row shares with either of its neighbours.
  Buffer<u8> longest_repeats(u64 begin, u64 end) const {
    // One extra element takes the writes for all the positions outside the range, which saves a branch.
    Buffer<u8> lengths(end - begin + 1);
    const auto place_of = [&](const SortedRow& row) { return std::min(row.value - begin, end - begin); };
    for (size_t chunk = 0; chunk < plan_.chunks(); ++chunk) {
      if (plan_.is_of(chunk, kBegin)) continue;
      u8 before = 0;
      for_each_row(scratch_, plan_, chunk, RowValue::kPosition, [&](std::span<const SortedRow> rows) {
        for (size_t i = 0; i < rows.size(); ++i) {
          constexpr size_t kPrefetchDistance = 32;
          prefetch_line(&lengths[place_of(rows[std::min(i + kPrefetchDistance, rows.size() - 1)])]);
          const u8 after = rows[i].shared;
          lengths[place_of(rows[i])] = std::max(before, after);
          before = after;
        }
      });
    }
    return lengths;
  }

  ScratchStore& scratch_;
  u64 stretches_;
  Plan plan_;
  PackedText text_;
  DistinctText distinct_;
};

Stage::Worker open_finding_uniques(ScratchStore& scratch, std::string_view settings) {
  return [finder = std::make_shared<const UniqueFinder>(scratch, load<u64>(settings.data()))](size_t stretch) {
    finder->run(stretch);
  };
}

}  // namespace

const Stage kFindingUniques{"finding unique n-grams", open_finding_uniques};

}  // namespace cnlm

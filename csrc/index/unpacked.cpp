#include "index/unpacked.hpp"

#include <algorithm>

#include "index/word_code.hpp"

namespace cnlm {
namespace {

// The number of sentences or prefixes that are extended in one batch, which is enough to overlap their cache misses.
constexpr size_t kStepsAtOnce = 128;

// Returns how many rows' successors are decoded in each pass over the keys. A pass holds a whole Word for each of its
// rows, so a large index takes about kPasses passes to save memory. An index of up to kLeastRows takes one.
u64 rows_a_pass(u64 rows) {
  constexpr u64 kLeastRows = 1 << 21;
  constexpr u64 kPasses = 16;
  return std::min(rows, std::max(kLeastRows, rows / kPasses));
}

}  // namespace

u64 Unpacked::memory(const Index& index, u64 index_bytes) {
  constexpr u64 kBytesPerWord = 4 * sizeof(u64);  // Allows for working arrays as long as the vocabulary.
  u64 bytes = index_bytes + index.rows() / kRowsAnOffset * sizeof(u64) + rows_a_pass(index.rows()) * sizeof(Word);
  for (Word word = 0; word < index.vocabulary().size(); ++word)
    bytes += index.rows_of(word).size() * WordCode::size_of(word) + kBytesPerWord;
  return bytes;
}

Unpacked::Unpacked(const Index& index, const Runner& runner) : index_(index) {
  const u64 rows = index.rows();
  Buffer<Word> window(rows_a_pass(rows));
  size_t size = 0;
  for (u64 first = 0; first < rows; first += window.size()) {
    runner.report("unpacking", first, rows);
    const auto successors = std::span(window).first(std::min<u64>(window.size(), rows - first));
    find_successors(first, successors);
    // The spare bytes at the end let every code be written and read eight bytes at a time.
    codes_.grow_to(size + WordCode::kLongest * successors.size() + 2 * sizeof(u64));
    for (u64 row = first; const Word word : successors) {
      if (row++ % kRowsAnOffset == 0) offsets_.push_back(size);
      const WordCode code = WordCode::of(word);
      std::memcpy(&codes_[size], &code.bytes, sizeof(code.bytes));
      size += code.size;
    }
  }
}

void Unpacked::find_successors(u64 first_row, std::span<Word> successors) const {
  const KeySet& set = index_.successors();
  const u64 rows = index_.rows();
  KeySet::PageKeys keys{};
  for (size_t page = 0; page < set.pages(); ++page) {
    // Skip the pages that hold no key of the wanted rows. Most pages lie within one word, and far from those rows.
    u64 word = set.first_of_page(page) / rows;
    const u64 wanted = word * rows + first_row;
    const u64 next_wanted = wanted + successors.size() > set.first_of_page(page) ? wanted : wanted + rows;
    if (set.first_of_page(page + 1) <= next_wanted && page + 1 < set.pages()) continue;
    for (const u64 key : set.read_page(page, keys)) {
      if (key - word * rows >= rows) word = key / rows;
      require_intact(word < index_.vocabulary().size(), "a word id is out of range");
      if (const u64 i = key - word * rows - first_row; i < successors.size()) successors[i] = static_cast<Word>(word);
    }
  }
}

const u8* Unpacked::code_of(u64 row) const {
  const u8* at = &codes_[offsets_[row / kRowsAnOffset]];
  auto skipped = static_cast<unsigned>(row % kRowsAnOffset);
  if (skipped == 0) return at;
  for (unsigned ends = 0; (ends = WordCode::ends_in(load<u64>(at))) < skipped; at += sizeof(u64)) skipped -= ends;
  // The wanted code starts after a byte among these eight. Each byte of `ended` counts the codes that have ended by
  // that byte. Adding 128 - skipped sets the top bit of the bytes where the count has reached `skipped`.
  constexpr u64 kOnes = WordCode::kLastBytes >> 7;
  const u64 ended = (load<u64>(at) >> 7 & kOnes) * kOnes;
  return at + std::countr_zero((ended + (128 - skipped) * kOnes) & WordCode::kLastBytes) / 8 + 1;
}

template <class RowOf>
void Unpacked::prefetch(size_t count, RowOf row_of) const {
  for (size_t i = 0; i < count; ++i) {
    require_intact(row_of(i) < index_.rows(), "a range of rows is impossible");
    prefetch_line(&offsets_[row_of(i) / kRowsAnOffset]);
  }
  for (size_t i = 0; i < count; ++i) {
    const u8* const first = &codes_[offsets_[row_of(i) / kRowsAnOffset]];
    prefetch_line(first);
    prefetch_line(first + 3 * (row_of(i) % kRowsAnOffset) / 2);  // Guesses at 1.5 bytes for each code skipped.
  }
}

void Unpacked::set_query(RankQueries& queries, size_t query, Word word, u64 row) const {
  const auto [low, high] = index_.rows_of(word);
  queries.set(query, index_.key(word, row), low, high);
}

// Follows each sentence from its <s> row, successor by successor. Many sentences take each step together, so that their
// cache misses overlap.
void Unpacked::for_each_sentence(const std::function<void(std::span<const Word>)>& visit, const Runner& runner) const {
  // These bound the memory: a batch has about kTokensAtOnce tokens at most, and a sentence's buffer is freed after
  // use if it has grown past kMostTokensKept.
  constexpr u64 kTokensAtOnce = 1 << 20;
  constexpr size_t kMostTokensKept = 1 << 12;
  const auto [begin, end] = index_.rows_of(kBegin);
  std::vector<std::vector<Word>> sentences(
      std::clamp<u64>((end - begin) * kTokensAtOnce / (index_.rows() + 1), 1, kStepsAtOnce));
  std::vector<std::pair<size_t, u64>> going;  // Each unfinished sentence, and the row of its latest token.
  RankQueries queries;
  queries.with_room(kStepsAtOnce);
  u64 tokens = 0;
  for (u64 first = begin; first < end; first += sentences.size()) {
    runner.report("recovering the text", first - begin, end - begin);
    const size_t count = std::min<u64>(sentences.size(), end - first);
    for (size_t i = 0; i < count; ++i) going.emplace_back(i, first + i);
    while (!going.empty()) {
      require_intact((tokens += going.size()) <= index_.predicted_tokens(), "a sentence has no end");
      prefetch(going.size(), [&](size_t i) { return going[i].second; });
      size_t left = 0;
      for (const auto& [sentence, row] : going) {
        const Word word = WordCode::at(code_of(row)).word();
        require_intact(word != kBegin, "a sentence has no end");
        sentences[sentence].push_back(word);
        if (word == kEnd) continue;
        set_query(queries, left, word, row);
        going[left++].first = sentence;
      }
      going.resize(left);
      index_.successors().answer(queries, left);
      for (size_t i = 0; i < left; ++i) going[i].second = queries.rank(i);
    }
    for (std::vector<Word>& sentence : std::span(sentences).first(count)) {
      visit(sentence);
      sentence.clear();
      if (sentence.capacity() > kMostTokensKept) sentence.shrink_to_fit();
    }
  }
}

Text Unpacked::text() const {
  Text text;
  text.push_back(kEnd);
  for_each_sentence([&](std::span<const Word> words) {
    for (const Word word : words) text.push_back(word);
  });
  return text;
}

// Does the work of `for_each_ngram`, by extending prefixes a word at a time. The prefixes of each length wait, in
// order, until there are enough to extend in one batch.
class Unpacked::NgramLister {
 public:
  NgramLister(const Unpacked& unpacked, size_t length, const NgramVisitor& visit, const NgramFilter& filter)
      : unpacked_(unpacked), visit_(visit), filter_(filter), waiting_(length) {
    for (Prefixes& prefixes : waiting_) prefixes.queries.with_room(kStepsAtOnce);
  }

  // Visits all the n-grams: adds every unigram, and then extends the prefixes that are still waiting.
  void run() {
    for (Word word = 0; word < unpacked_.index_.vocabulary().size(); ++word) {
      if (const u64 count = unpacked_.index_.rows_of(word).size(); count > 0) add({}, 0, word, count);
    }
    for (size_t length = 1; length < waiting_.size(); ++length) extend(length);
  }

 private:
  // The prefixes of one length that are waiting to be extended.
  struct Prefixes {
    std::vector<Word> words;  // The prefixes' words, end to end.
    std::vector<u64> counts;
    RankQueries queries;                          // A query for each prefix's first row.
    std::vector<std::pair<Word, u64>> followers;  // The followers, with counts, of the prefix being extended.
  };

  // Takes the n-gram made of `prefix`, whose rows start at `first_row`, and `word`. Unless the filter rejects the
  // n-gram, visits it if it has the wanted length, and otherwise queues it to be extended.
  void add(std::span<const Word> prefix, u64 first_row, Word word, u64 count) {
    const size_t length = prefix.size() + 1;
    std::ranges::copy(prefix, ngram_.begin());
    ngram_[prefix.size()] = word;
    const auto ngram = std::span(ngram_).first(length);
    if (filter_ && !filter_(ngram, count)) return;
    if (length >= waiting_.size()) return visit_(ngram, count);
    if (word == kEnd) return;
    Prefixes& prefixes = waiting_[length];
    unpacked_.set_query(prefixes.queries, prefixes.counts.size(), word, first_row);
    prefixes.words.insert(prefixes.words.end(), ngram.begin(), ngram.end());
    prefixes.counts.push_back(count);
    if (prefixes.counts.size() == kStepsAtOnce) extend(length);
  }

  // Passes each waiting prefix of `length` tokens to `add` with each of its followers, and empties that queue.
  void extend(size_t length) {
    Prefixes& prefixes = waiting_[length];
    const size_t size = prefixes.counts.size();
    unpacked_.index_.successors().answer(prefixes.queries, size);
    unpacked_.prefetch(size, [&](size_t i) { return prefixes.queries.rank(i); });
    for (size_t i = 0; i < size; ++i) {
      const u64 first_row = prefixes.queries.rank(i);
      list_followers(first_row, prefixes.counts[i], prefixes.followers);
      for (const auto& [word, count] : prefixes.followers)
        add(std::span(prefixes.words).subspan(i * length, length), first_row, word, count);
    }
    prefixes.words.clear();
    prefixes.counts.clear();
  }

  // Sets `followers` to the distinct successors of the `rows` rows from `first_row`, with their counts, in order of id.
  void list_followers(u64 first_row, u64 rows, std::vector<std::pair<Word, u64>>& followers) {
    require_intact(first_row + rows <= unpacked_.index_.rows(), "a range of rows is impossible");
    followers.clear();
    const u8* at = unpacked_.code_of(first_row);
    if (rows == 1) {
      followers.emplace_back(WordCode::at(at).word(), 1);
      return;
    }
    for (; rows > 0; --rows) {
      const WordCode code = WordCode::at(at);
      if (const Word word = code.word(); tallies_[word]++ == 0) followers.emplace_back(word, 0);
      at += code.size;
    }
    for (auto& [word, count] : followers) count = std::exchange(tallies_[word], 0);
    std::ranges::sort(followers);
  }

  const Unpacked& unpacked_;
  const NgramVisitor& visit_;
  const NgramFilter& filter_;
  std::vector<Prefixes> waiting_;  // Indexed by length. Entry 0 is unused.
  std::vector<Word> ngram_ = std::vector<Word>(waiting_.size() + 1);
  // A counter for each word, which is zero between calls to `list_followers`.
  std::vector<u64> tallies_ = std::vector<u64>(unpacked_.index_.vocabulary().size());
};

void Unpacked::for_each_ngram(size_t length, const NgramVisitor& visit, const NgramFilter& filter) const {
  NgramLister(*this, length, visit, filter).run();
}

}  // namespace cnlm

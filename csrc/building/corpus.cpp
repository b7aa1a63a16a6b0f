#include "building/corpus.hpp"

#include <algorithm>
#include <numeric>
#include <stdexcept>
#include <string>

#include "index/unpacked.hpp"

namespace cnlm {
namespace {

// A batch of lines ends at the first line end past so many bytes.
constexpr size_t kLineBatchBytes = 1 << 17;
// Marks the end of a line among a batch's ids. No word has this id.
constexpr Word kLineEnd = WordSet::kAbsent - 1;

// Some whole lines, whose tokens one thread looks up. New words are only listed here, and get their ids later on a
// single thread, so that ids follow the text's order.
struct LineBatch {
  std::string_view lines;
  std::vector<Word> words;                  // Each token's id or WordSet::kAbsent, and kLineEnd after each line.
  std::vector<std::string_view> new_words;  // The spelling of each absent token, in order.

  // Fills `words` and `new_words`, by looking up the tokens of `lines` in `known`.
  void look_up(const WordSet& known) {
    constexpr size_t kTokensAtOnce = WordSet::kWordsAtOnce;
    std::array<std::string_view, kTokensAtOnce> tokens;
    std::array<size_t, kTokensAtOnce> places;  // NOLINT(*-member-init)
    size_t waiting = 0;
    const auto find_waiting = [&] {
      std::array<Word, kTokensAtOnce> found;  // NOLINT(*-member-init)
      known.find(std::span(tokens).first(waiting), found.data());
      for (size_t i = 0; i < waiting; ++i) {
        words[places[i]] = found[i];
        if (found[i] == WordSet::kAbsent) new_words.push_back(tokens[i]);
      }
      waiting = 0;
    };
    constexpr size_t kFewBytesPerToken = 3;  // A low guess, so that `words` seldom has to grow.
    words.reserve(lines.size() / kFewBytesPerToken);
    for (std::string_view rest = lines; !rest.empty();) {
      const size_t length = std::min(rest.find('\n'), rest.size());
      for_each_token(rest.substr(0, length), [&](std::string_view token) {
        tokens[waiting] = token;
        places[waiting] = words.size();
        words.push_back(WordSet::kAbsent);
        if (++waiting == kTokensAtOnce) find_waiting();
      });
      words.push_back(kLineEnd);
      rest.remove_prefix(std::min(length + 1, rest.size()));
    }
    find_waiting();
  }
};

// Returns the worker that rewrites a part in the codes of the final ids. The settings say which parts have ids of their
// own. The scratch store cannot be asked that, since over a network a new file may not show at once.
Stage::Worker open_packing(ScratchStore& scratch, std::string_view settings) {
  return [&scratch, ranks = scratch.whole("ranks"), has_own_ids = std::string(settings)](size_t part) {
    std::span<const Word> rank_of = ranks.as<Word>();
    std::vector<Word> own;
    if (has_own_ids.at(part) != 0) {
      own = ScratchReader(scratch, numbered("numbering", part)).array<Word>();
      for (Word& word : own) word = rank_of[word];
      rank_of = own;
    }
    // The words that were seen first tend to be the commonest, so their codes are worked out only once.
    constexpr size_t kCachedCodes = 1 << 15;
    std::vector<WordCode> codes_of_first(std::min<size_t>(rank_of.size(), kCachedCodes));
    std::ranges::transform(rank_of.first(codes_of_first.size()), codes_of_first.begin(),
                           [](Word word) { return WordCode::of(word); });
    ScratchWriter out(scratch, numbered("packed", part));
    for (ScratchReader in(scratch, numbered("ids", part)); !in.at_end();) {
      const u64 id = in.number();
      const WordCode code = id < codes_of_first.size() ? codes_of_first[id] : WordCode::of(rank_of[id]);
      out.low_bytes(code.bytes, code.size);
    }
    out.close();
  };
}

}  // namespace

const Stage kPacking{"packing", open_packing};

u64 Corpus::memory_of_reading(const TextSize& size) {
  const u64 offsets_of_spellings = sizeof(u64) * size.words;
  const u64 counts = sizeof(u64) * size.words;
  const u64 hash_slots = 32 * size.words;  // A WordSet has up to four slots for each word, of eight bytes each.
  return size.word_bytes + offsets_of_spellings + counts + hash_slots;
}

u64 Corpus::memory(const TextSize& size) {
  // `close_vocabulary` and `take` each build a second vocabulary beside the first. These are allowances for its
  // spellings, and for the arrays that renumber the words.
  const u64 copies_of_spellings = 2 * size.word_bytes;
  const u64 renumbering = 24 * size.words;
  return memory_of_reading(size) + copies_of_spellings + renumbering;
}

void Corpus::add_lines(std::string_view lines, bool keep_blank, const Runner& runner) {
  std::vector<LineBatch> batches;
  while (!lines.empty()) {
    const size_t length = std::min(lines.find('\n', kLineBatchBytes), lines.size() - 1) + 1;
    batches.emplace_back().lines = lines.substr(0, length);
    lines.remove_prefix(length);
  }
  runner.for_each(batches.size(), [&](size_t i, unsigned) { batches[i].look_up(words_); });

  for (const LineBatch& batch : batches) {
    auto new_word = batch.new_words.begin();
    u64 line_start = counts_.tokens;
    for (size_t i = 0; i < batch.words.size(); ++i) {
      constexpr size_t kPrefetchDistance = 24;
      const Word later = batch.words[std::min(i + kPrefetchDistance, batch.words.size() - 1)];
      prefetch_line(&counts_.of_words[later < kLineEnd ? later : 0]);
      if (const Word word = batch.words[i]; word == kLineEnd) {
        end_sentence(keep_blank && counts_.tokens == line_start);
        line_start = counts_.tokens;
      } else {
        add(word == WordSet::kAbsent ? id_of(*new_word++) : word);
      }
    }
  }
}

void Corpus::add_text_of(const Index& index, const Runner& runner) {
  // Words are added as the text brings them, so that a refit numbers them as one fit on all the text would.
  std::vector<Word> ids(index.vocabulary().size(), WordSet::kAbsent);
  const auto add_sentence = [&](std::span<const Word> words) {
    for (const Word word : words.first(words.size() - 1)) {
      if (ids[word] == WordSet::kAbsent) ids[word] = id_of(index.vocabulary()[word]);
      add(ids[word]);
    }
    end_sentence(true);
  };
  Unpacked(index, runner).for_each_sentence(add_sentence, runner);
}

Word Corpus::id_of(std::string_view spelling) {
  const Word word = words_.insert(spelling);
  counts_.of_words.grow_to(words_.size());
  return word;
}

void Corpus::begin_part() {
  if (!renamed_.empty()) throw std::logic_error("text was added after the vocabulary was closed");
  part_ = std::make_unique<ScratchWriter>(*scratch_, numbered("ids", parts_++));
}

void Corpus::end_sentence(bool keep_empty) {
  if (counts_.unfinished == 0 && !keep_empty) return;
  write(kEnd);
  check_size();
  // Parts grow with the text, so that there are never very many.
  constexpr u64 kLeastPartBytes = 1 << 19;
  constexpr u64 kTokensPerPartByte = 32;
  if (!is_one_part_ && part_->size() >= std::max<u64>(kLeastPartBytes, counts_.tokens / kTokensPerPartByte)) end_part();
}

void Corpus::check_size() const {
  if (counts_.tokens + counts_.sentences() > kMaxRows) {
    throw std::invalid_argument("the text is past the limit of " + std::to_string(kMaxRows) +
                                " tokens, counting <s> and </s>; train on a part of it");
  }
}

void Corpus::end_part() {
  if (part_) std::exchange(part_, nullptr)->close();
}

size_t Corpus::reserve_part() {
  end_sentence(false);
  end_part();
  return parts_++;
}

void Corpus::leave_part() {
  end_sentence(false);
  if (!part_) begin_part();
  end_part();
  ScratchWriter out(*scratch_, numbered("words", parts_ - 1));
  out.number(counts_.tokens);
  for (const u64 count : counts_.of_lengths) out.number(count);
  for (Word word = 0; word < words_.size(); ++word) {
    out.array(words_[word]);
    out.number(counts_.of_words[word]);
  }
  out.close();
}

void Corpus::add_part(size_t part) {
  ScratchReader in(*scratch_, numbered("words", part));
  counts_.tokens += in.number();
  for (u64& count : counts_.of_lengths) count += in.number();
  std::vector<Word> ids;
  for (std::string spelling; !in.at_end();) {
    spelling.resize(in.number());
    in.bytes({reinterpret_cast<u8*>(spelling.data()), spelling.size()});
    ids.push_back(id_of(spelling));
    counts_.of_words[ids.back()] += in.number();
  }
  check_size();
  ScratchWriter out(*scratch_, numbered("numbering", part));
  out.array(ids);
  out.close();
  scratch_->remove(numbered("words", part));
  parts_with_own_ids_.push_back(part);
}

void Corpus::close_vocabulary(std::span<const std::string_view> spellings) {
  end_sentence(false);
  end_part();
  std::vector<bool> kept(words_.size());
  for (const std::string_view spelling : spellings) {
    if (const Word word = words_.find(spelling); word != WordSet::kAbsent) kept[word] = true;
  }
  WordSet closed;
  std::vector<Word> renamed(words_.size(), kUnknown);
  for (Word word = 0; word < words_.size(); ++word) {
    if (kept[word] || word <= kEnd) renamed[word] = closed.insert(words_[word]);
  }
  for (const std::string_view spelling : spellings) closed.insert(spelling);
  Buffer<u64> counts(closed.size(), Use::kSparse);
  for (Word word = 0; word < words_.size(); ++word) counts[renamed[word]] += counts_.of_words[word];
  for (Word& word : renamed_) word = renamed[word];
  if (renamed_.empty()) renamed_ = std::move(renamed);
  counts_.of_words = std::move(counts);
  words_ = std::move(closed);
}

std::vector<Word> Corpus::words_by_rank() const {
  std::vector<Word> by_rank(words_.size());
  std::iota(by_rank.begin(), by_rank.end(), 0);
  std::stable_sort(by_rank.begin() + kSpecialWords.size(), by_rank.end(),
                   [&](Word a, Word b) { return counts_.of_words[a] > counts_.of_words[b]; });
  return by_rank;
}

TextSize Corpus::size(bool is_exact) const {
  TextSize size{counts_.tokens,      counts_.sentences(), words_.size(),
                words_.word_bytes(), counts_.tokens,      counts_.of_lengths.back() > 0};
  if (!is_exact) return size;
  for (Word rank = 0; const Word word : words_by_rank())
    size.bytes += counts_.of_words[word] * (WordCode::size_of(rank++) - 1);
  return size;
}

void Corpus::for_each_sentence(const std::function<void(std::span<const Word>)>& visit) {
  end_sentence(false);
  end_part();
  std::vector<Word> sentence;
  for (size_t part = 0; part < parts_; ++part) {
    for (ScratchReader in(*scratch_, numbered("ids", part)); !in.at_end();) {
      const auto word = static_cast<Word>(in.number());
      sentence.push_back(renamed_.empty() ? word : renamed_[word]);
      if (word != kEnd) continue;
      visit(sentence);
      sentence.clear();
    }
  }
}

TextCounts Corpus::take(Writer& vocabulary, const Executor& executor) {
  end_sentence(false);
  end_part();
  const std::vector<Word> by_rank = words_by_rank();
  words_.forget_slots();
  Vocabulary::write(vocabulary, words_.size(), [&](Word rank) { return words_[by_rank[rank]]; });
  words_ = {};

  TextCounts ranked = std::exchange(counts_, {});
  Buffer<u64> counts(by_rank.size(), Use::kSparse);
  Buffer<Word> ranks(by_rank.size(), Use::kSparse);
  for (Word rank = 0; rank < by_rank.size(); ++rank) {
    ranks[by_rank[rank]] = rank;
    counts[rank] = ranked.of_words[by_rank[rank]];
  }
  ranked.of_words = std::move(counts);
  for (Word& word : renamed_) word = ranks[word];
  scratch_->put("ranks", renamed_.empty() ? Bytes::own(std::move(ranks))
                                          : Bytes::copy({reinterpret_cast<const u8*>(renamed_.data()),
                                                         renamed_.size() * sizeof(Word)}));
  renamed_ = {};

  const size_t parts = std::exchange(parts_, 0);
  std::string has_own_ids(parts, 0);
  for (const size_t part : std::exchange(parts_with_own_ids_, {})) has_own_ids.at(part) = 1;
  executor.run(kPacking, parts, {0, 0}, has_own_ids);
  scratch_->remove("ranks");
  scratch_->remove("ids", parts);
  scratch_->remove("numbering", parts);
  TextWriter text(*scratch_, kSpecialWords.size());
  for (size_t part = 0; part < parts; ++part) {
    executor.runner.report("joining the text", part, parts);
    scratch_->take(numbered("packed", part)).stream_to([&](std::span<const u8> codes) { text.add_codes(codes); });
  }
  text.finish();
  return ranked;
}

}  // namespace cnlm

#include "index/corpus.hpp"

#include <algorithm>
#include <numeric>
#include <stdexcept>
#include <string>

#include "index/vocabulary.hpp"

namespace cnlm {
namespace {

constexpr size_t kPieceBytes = 1 << 17;
constexpr Word kLineEnd = WordTable::kAbsent - 1;

// Whole lines, looked up on a thread of their own. New words wait, so that ids follow the text's order.
struct Piece {
  std::string_view lines;
  std::vector<Word> words;
  std::vector<std::string_view> new_words;

  void look_up(const WordTable& table) {
    words.reserve(lines.size() / 3);
    for (std::string_view rest = lines; !rest.empty();) {
      const size_t length = std::min(rest.find('\n'), rest.size());
      for_each_token(rest.substr(0, length), [&](std::string_view token) {
        words.push_back(table.find(token));
        if (words.back() == WordTable::kAbsent) new_words.push_back(token);
      });
      words.push_back(kLineEnd);
      rest.remove_prefix(std::min(length + 1, rest.size()));
    }
  }
};

}  // namespace

void Corpus::add_lines(std::string_view lines, bool keep_blank, const Runner& runner) {
  std::vector<Piece> pieces;
  while (!lines.empty()) {
    const size_t length = std::min(lines.find('\n', kPieceBytes), lines.size() - 1) + 1;
    pieces.emplace_back().lines = lines.substr(0, length);
    lines.remove_prefix(length);
  }
  runner.for_each(pieces.size(), [&](size_t i, unsigned) { pieces[i].look_up(words_); });

  for (const Piece& piece : pieces) {
    auto new_word = piece.new_words.begin();
    size_t line_start = text_.size();
    for (const Word word : piece.words) {
      if (word == kLineEnd) {
        end_sentence(keep_blank && text_.size() == line_start);
        line_start = text_.size();
      } else {
        add(word == WordTable::kAbsent ? words_.insert(*new_word++) : word);
      }
    }
  }
}

void Corpus::add(Word word) {
  if (word == kBegin || word == kEnd) {
    end_sentence(false);
  } else {
    text_.push_back(word);
  }
}

void Corpus::end_sentence(bool keep_empty) {
  if (text_[text_.size() - 1] == kEnd && !keep_empty) return;
  text_.push_back(kEnd);
  ++sentences_;
  if (text_.size() - 1 + sentences_ > kMaxRows) {
    throw std::invalid_argument("the text is past the limit of " + std::to_string(kMaxRows) +
                                " tokens, counting <s> and </s>; train on a part of it");
  }
}

void Corpus::close_vocabulary(std::span<const std::string_view> spellings) {
  std::vector<bool> kept(words_.size());
  for (const std::string_view spelling : spellings) {
    if (const Word word = words_.find(spelling); word != WordTable::kAbsent) kept[word] = true;
  }
  WordTable closed;
  std::vector<Word> renamed(words_.size(), kUnknown);
  for (Word word = 0; word < words_.size(); ++word) {
    if (kept[word] || word <= kEnd) renamed[word] = closed.insert(words_[word]);
  }
  for (const std::string_view spelling : spellings) closed.insert(spelling);
  for (Word& word : text_) word = renamed[word];
  words_ = std::move(closed);
}

RankedText Corpus::take(Writer& vocabulary, const Runner& runner) {
  const std::vector<u32> counts = count_words(text_, words_.size());
  std::vector<Word> by_rank(words_.size());
  std::iota(by_rank.begin(), by_rank.end(), 0);
  std::stable_sort(by_rank.begin() + kSpecialWords.size(), by_rank.end(),
                   [&](Word a, Word b) { return counts[a] > counts[b]; });

  RankedText ranked;
  std::vector<std::string_view> spellings;
  std::vector<Word> rank_of(words_.size());
  for (const Word word : by_rank) {
    rank_of[word] = static_cast<Word>(ranked.counts.size());
    ranked.counts.push_back(counts[word]);
    spellings.push_back(words_[word]);
  }
  Vocabulary::write(vocabulary, spellings);
  ranked.text = std::exchange(*this, Corpus()).text_;
  runner.for_slices(ranked.text.size(), 1 << 18, [&](size_t begin, size_t end) {
    for (size_t i = begin; i < end; ++i) ranked.text[i] = rank_of[ranked.text[i]];
  });
  return ranked;
}

}  // namespace cnlm

// Collects training text on a scratch store, as word ids in order of first sight.
#pragma once

#include <string_view>

#include "building/packed_text.hpp"
#include "index/index.hpp"
#include "jobs/executor.hpp"
#include "words/word_set.hpp"

namespace cnlm {

// A literal <s> or </s> ends the sentence so far, so text that has them reads as text that has none.
class Corpus {
 public:
  // The most memory that it takes, apart from its scratch: while text is added, and at any time.
  static u64 memory_of_reading(const TextSize& size);
  static u64 memory(const TextSize& size);

  explicit Corpus(std::shared_ptr<ScratchStore> scratch = std::make_shared<ScratchStore>())
      : scratch_(std::move(scratch)) {}
  // One part of another process's corpus, with a number from its `reserve_part`.
  Corpus(std::shared_ptr<ScratchStore> scratch, size_t part)
      : scratch_(std::move(scratch)), parts_(part), is_one_part_(true) {}

  // A sentence a line. The last line needs no line end.
  void add_lines(std::string_view lines, bool keep_blank, const Runner& runner);
  void add_text_of(const Index& index, const Runner& runner);
  Word id_of(std::string_view spelling);
  void add(Word word) {
    if (word == kBegin || word == kEnd) return end_sentence(false);
    write(word);
  }
  void end_sentence(bool keep_empty);

  // A part is reserved here, read and left by a worker, and then added here in its turn.
  size_t reserve_part();
  void leave_part();
  void add_part(size_t part);

  // Makes these the vocabulary: other words become unknown, and those that do not occur are kept. No text may follow.
  void close_vocabulary(std::span<const std::string_view> spellings);

  ScratchStore& scratch() const { return *scratch_; }
  const WordSet& words() const { return words_; }
  const TextCounts& counts() const { return counts_; }
  // Its bytes are a lower bound, unless it `is_complete`.
  TextSize size(bool is_complete) const;
  // Of a corpus that was read here. Each has its </s>.
  void for_each_sentence(const std::function<void(std::span<const Word>)>& visit);

  // Gives up everything: the vocabulary to its section of a model file, and the text to the scratch store, packed, with
  // lower ids for commoner words.
  TextCounts take(Writer& vocabulary, const Executor& executor);

 private:
  void write(Word word) {
    if (!part_) [[unlikely]] {
      begin_part();
    }
    part_->number(word);
    counts_.add(word);
  }
  void begin_part();
  void end_part();
  void check_size() const;
  std::vector<Word> words_by_rank() const;

  std::shared_ptr<ScratchStore> scratch_;
  WordSet words_;
  TextCounts counts_;
  std::vector<Word> renamed_;  // Once the vocabulary is closed, for each id on the scratch store.
  size_t parts_ = 0;
  std::vector<size_t> parts_with_own_ids_;  // Those that were read by a worker.
  bool is_one_part_ = false;
  std::unique_ptr<ScratchWriter> part_;
};

extern const Stage kPacking;

}  // namespace cnlm

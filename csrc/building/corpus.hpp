// The reading and packing stages, which turn text into a vocabulary and a packed text.
//
// Reading cuts the text into *parts* of whole sentences, and leaves for each part P on the scratch store:
// - "ids.P", its tokens in the text's order, with each </s> but no <s>. Words are numbered in order of first sight.
// - "words.P", only if a cluster's worker read the part: the worker's own vocabulary and counts. `Corpus::add_part`
//   replaces this with "numbering.P", the corpus's id for each of the worker's.
//
// Packing has a job for each part.
// Settings: a byte for each part, which is 1 if the part has a "numbering.P".
// Reads: "ids.P", "numbering.P", and "ranks", the final id for each id of first sight.
// Leaves: "packed.P", the same tokens as the word codes of their final ids.
//
// `Corpus::take` runs packing, joins its results into "text", and removes all the others.
#pragma once

#include <string_view>

#include "building/packed_text.hpp"
#include "index/index.hpp"
#include "jobs/executor.hpp"
#include "words/word_set.hpp"

namespace cnlm {

// Collects a text as word ids on a scratch store, and its vocabulary and counts in memory.
//
// A literal <s> or </s> ends the sentence so far, so text that has these markers reads as text that has none. Adding
// text throws std::invalid_argument past the limits of words/word.hpp.
class Corpus {
 public:
  // Returns the most bytes of memory that a corpus takes while text is added, apart from its scratch store.
  static u64 memory_of_reading(const TextSize& size);
  // Returns the most bytes of memory that a corpus takes at any time, apart from its scratch store.
  static u64 memory(const TextSize& size);

  // Begins an empty corpus. The default scratch store keeps everything in memory.
  explicit Corpus(std::shared_ptr<ScratchStore> scratch = std::make_shared<ScratchStore>())
      : scratch_(std::move(scratch)) {}
  // Begins a worker's corpus, which reads one part for another process's corpus on the same scratch files. `part` comes
  // from that corpus's `reserve_part`.
  Corpus(std::shared_ptr<ScratchStore> scratch, size_t part)
      : scratch_(std::move(scratch)), parts_(part), is_one_part_(true) {}

  // Adds tokenised text, a sentence a line, with white space between tokens. The last line needs no line end. A blank
  // line is an empty sentence if `keep_blank`, and is otherwise skipped.
  void add_lines(std::string_view lines, bool keep_blank, const Runner& runner);
  // Adds the text that an index was built from, in its original order.
  void add_text_of(const Index& index, const Runner& runner);
  // Returns the id of a spelling, first adding it to the vocabulary if it is new.
  Word id_of(std::string_view spelling);
  // Appends a token, with an id from `id_of`, to the current sentence. A <s> or </s> ends the sentence instead.
  void add(Word word) {
    if (word == kBegin || word == kEnd) return end_sentence(false);
    write(word);
  }
  // Ends the current sentence with </s>. A sentence with no tokens is dropped unless `keep_empty`.
  void end_sentence(bool keep_empty);

  // Sets aside the next part of the text for a worker to read, and returns the part's number.
  size_t reserve_part();
  // Finishes a worker's corpus, by leaving its tokens, vocabulary and counts on the scratch store.
  void leave_part();
  // Merges in the vocabulary and counts of a part that a worker has left. Parts must be added in the order in which
  // they were reserved, for ids to follow the text's order.
  void add_part(size_t part);

  // Makes `spellings`, with the special words, the whole vocabulary. The text's other words become <unk>, and spellings
  // that do not occur are kept with a count of 0. Ids change, and no text may be added afterwards.
  void close_vocabulary(std::span<const std::string_view> spellings);

  ScratchStore& scratch() const { return *scratch_; }
  const WordSet& words() const { return words_; }
  const TextCounts& counts() const { return counts_; }
  // Returns the sizes of the text so far. If `is_exact`, this sorts the vocabulary to work out `bytes`. Otherwise
  // `bytes` is a lower bound, of one for each token.
  TextSize size(bool is_exact) const;
  // Calls `visit` on each sentence in order, with its </s>, in the ids of `words()`. No part of the corpus may have
  // been read by a worker.
  void for_each_sentence(const std::function<void(std::span<const Word>)>& visit);

  // Empties the corpus into the forms that training uses, under final ids that are lower for commoner words. Writes the
  // vocabulary to its section of a model file, leaves "text" on the scratch store, and returns the text's counts. The
  // executor must use this corpus's scratch store.
  TextCounts take(Writer& vocabulary, const Executor& executor);

 private:
  // Appends a token to the current part, beginning a part if none is open, and counts the token.
  void write(Word word) {
    if (!part_) [[unlikely]] {
      begin_part();
    }
    part_->number(word);
    counts_.add(word);
  }
  void begin_part();
  void end_part();
  // Throws std::invalid_argument if the text has more rows than an index can.
  void check_size() const;
  // Returns the current ids in their final order: the special words, and then the others from the commonest down.
  std::vector<Word> words_by_rank() const;

  std::shared_ptr<ScratchStore> scratch_;
  WordSet words_;
  TextCounts counts_;
  // For each id that the parts were written with, the id in the closed vocabulary. Empty while the vocabulary is open.
  std::vector<Word> renamed_;
  size_t parts_ = 0;                        // The number that the next part will get.
  std::vector<size_t> parts_with_own_ids_;  // The parts that workers read.
  bool is_one_part_ = false;                // Whether this is a worker's corpus.
  std::unique_ptr<ScratchWriter> part_;     // The part that is being written, or null.
};

// The packing stage, whose contract is at the top of this file.
extern const Stage kPacking;

}  // namespace cnlm

// The source that reads n-grams from ARPA text, in the dialects of KenLM, SRILM, IRSTLM, CMU and VariKN.
#pragma once

#include <map>
#include <memory>
#include <string>

#include "hashing/word_lookup.hpp"
#include "ngrams/stream.hpp"
#include "words/word_set.hpp"

namespace cnlm {

// What to make of a file that lacks something, or breaks a rule. These are build_binary's flags -u, -s and -i.
struct ArpaSettings {
  float missing_unknown_log10 = -100;
  bool allows_missing_markers = false;
  bool allows_positive_log10 = false;
};

// Parses ARPA text as it arrives, and writes its n-grams to a sink. Words get ids in the order in which they are
// listed, as in KenLM. A malformed file throws FormatError, with the number of its line.
class ArpaReader {
 public:
  ArpaReader(ArpaSettings settings, NgramSink& sink, Runner runner = {})
      : settings_(settings), sink_(sink), runner_(std::move(runner)) {}

  // Reads the next part of the text, which may be cut anywhere.
  void feed(std::string_view text);
  // Checks that the text was complete, and ends the stream.
  void finish();
  // Returns a message for each kind of oddity that was passed over, with the line where it was first seen.
  std::vector<std::string> warnings() const;

 private:
  enum class Part : u8 { kPreamble, kCounts, kNgrams, kAfterEnd };
  enum class Oddity : u8 { kNoUnknown, kPositive, kDuplicate, kLastBackoff };

  [[noreturn]] void fail(const std::string& problem) const;
  // Records a warning, unless there already is one for this kind of oddity.
  void note(Oddity oddity, u64 line, const char* what);

  // Reads whole lines from the start of `text` on the runner's threads, as far as the current section goes, and returns
  // how many bytes it read.
  size_t read_in_slices(std::string_view text);
  // Reads whole lines one at a time.
  void read_lines(std::string_view text);
  void read_line(std::string_view line);
  void read_preamble(std::string_view line);
  void read_count(std::string_view line);
  void read_heading(std::string_view line);
  void read_ngram(std::string_view line);
  float read_probability(std::string_view field);
  float read_backoff(std::string_view rest);
  void add_unigram(std::string_view spelling, Log10Weights weights);
  // Checks that the section had as many n-grams as the header declared.
  void close_section();
  // Begins the stream and writes the unigrams, once all the words are known.
  void close_vocabulary();
  // Looks up the words of the waiting n-grams, and writes those to the sink.
  void write_waiting();

  ArpaSettings settings_;
  NgramSink& sink_;
  Runner runner_;
  std::vector<NgramBatch> plain_batches_;  // These are kept between calls only for their memory.
  Part part_ = Part::kPreamble;
  std::string unfinished_;  // The start of a line whose end has not been fed yet.
  u64 line_ = 0;
  std::map<Oddity, std::string> warnings_;

  std::vector<u64> declared_;  // The counts in the file's header.
  size_t length_ = 0;          // The length of the current section's n-grams.
  u64 listed_ = 0;             // How many of them have been read.

  WordSet word_set_;
  std::vector<Word> ids_in_set_{kUnknown};  // For each of the file's ids, the one that `word_set_` gave that word.
  std::array<bool, 3> has_special_{};
  NgramBatch unigrams_{1, {kUnknown}, {{}}};
  std::string_view unknown_spelling_ = kSpecialWords[kUnknown];
  NgramHeader header_;

  std::shared_ptr<const Image> word_image_;
  std::unique_ptr<WordLookup> words_;
  // Some n-grams wait here, as spellings and their hashes, while the slots with their ids are fetched into the cache.
  NgramBatch waiting_;
  std::vector<std::string_view> spellings_;
  std::vector<u64> hashes_;
};

}  // namespace cnlm

// Reads ARPA text, in the dialects of KenLM, SRILM, IRSTLM, CMU and VariKN, into a backoff table.
#pragma once

#include <map>
#include <memory>
#include <string>

#include "backoff/hash_store_builder.hpp"
#include "hashing/word_lookup.hpp"
#include "words/word_set.hpp"

namespace cnlm {

// All but the last are those of build_binary.
struct ArpaSettings {
  float missing_unknown_log10 = -100;
  bool allows_missing_markers = false;
  bool allows_positive_log10 = false;
  bool keeps_word_list = true;
  bool lists_ngrams = false;  // The table cannot, and a mixture's export needs them.
};

// A malformed file throws FormatError, with its line.
class ArpaReader {
 public:
  explicit ArpaReader(ArpaSettings settings) : settings_(settings) {}

  // The text may be cut anywhere.
  void feed(std::string_view text);
  std::shared_ptr<const Image> finish();
  // One for each kind of oddity that was passed over.
  std::vector<std::string> warnings() const;

 private:
  enum class Stage : u8 { kPreamble, kCounts, kNgrams, kAfterEnd };
  enum class Oddity : u8 { kNoUnknown, kPositive, kDuplicate, kLastBackoff };

  // An n-gram that waits for its words' ids, and then for its buckets, to be fetched.
  struct Waiting {
    u64 line;
    NgramWeights weights;
  };

  [[noreturn]] void fail(const std::string& problem) const;
  void note(Oddity oddity, u64 line, const char* what);

  void read_line(std::string_view line);
  void read_preamble(std::string_view line);
  void read_count(std::string_view line);
  void read_heading(std::string_view line);
  void read_ngram(std::string_view line);
  float read_probability(std::string_view field);
  float read_backoff(std::string_view rest);
  void add_unigram(std::string_view spelling, NgramWeights weights);
  void close_section();
  void close_vocabulary();
  void add_waiting();

  ArpaSettings settings_;
  Stage stage_ = Stage::kPreamble;
  std::string unfinished_;
  u64 line_ = 0;
  std::map<Oddity, std::string> warnings_;

  std::vector<u64> declared_;
  size_t length_ = 0;  // Of the section's n-grams.
  u64 listed_ = 0;

  // Words are numbered as they are listed, as in KenLM. The set has ids of its own.
  WordSet word_set_;
  std::vector<Word> ids_in_set_{kUnknown};
  std::array<bool, 3> has_special_{};
  std::vector<NgramWeights> unigrams_{{}};

  Sections sections_;
  std::shared_ptr<const Image> word_image_;
  std::unique_ptr<WordLookup> words_;
  std::unique_ptr<HashStoreBuilder> filler_;
  std::vector<Waiting> waiting_;
  std::vector<std::string_view> spellings_;
  std::vector<u64> hashes_;
  std::vector<Word> ids_;
  std::vector<std::vector<Word>> ngrams_;  // By length, if they are to be listed.
};

}  // namespace cnlm

// The sink that writes n-grams as ARPA text.
#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "ngrams/stream.hpp"
#include "util/reusable_array.hpp"

namespace cnlm {

// Takes the next text of some output, which is valid only during the call.
using TextSink = std::function<void(std::string_view)>;

// Writes each n-gram as it comes, and holds none. Weights get seven decimals, or if they were floats, the fewest digits
// that give the same float. It formats on the runner's threads, but calls `write` only on the calling one.
class ArpaWriter final : public NgramSink {
 public:
  ArpaWriter(TextSink write, Runner runner) : write_(std::move(write)), runner_(std::move(runner)) {}

  void begin(const NgramHeader& header) override;
  void add(std::span<const NgramBatch> batches) override;
  void end() override;

 private:
  // The text of one batch.
  struct Lines {
    ReusableArray<char> text;
    size_t bytes = 0;
    size_t length = 0;
    size_t ngrams = 0;
  };

  // Writes the headings of the sections up to the one for this length.
  void start_section(size_t length);
  // Writes the lines that the last call to `add` formatted.
  void write_formatted();
  void format(const NgramBatch& batch, Lines& lines) const;

  TextSink write_;
  Runner runner_;
  const NgramHeader* header_ = nullptr;
  // One round of batches is written while the next is formatted.
  std::vector<Lines> formatted_;
  std::vector<Lines> formatting_;
  size_t length_ = 0;  // The length of the n-grams in the current section.
  u64 written_ = 0;    // How many of them have been written.
};

}  // namespace cnlm

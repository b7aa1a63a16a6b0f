// The sink that writes n-grams as ARPA text.
#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "ngrams/stream.hpp"

namespace cnlm {

// Takes the next text of some output, which is valid only during the call.
using TextSink = std::function<void(std::string_view)>;

// Writes each n-gram as it comes, with seven decimals, and holds none. It formats on the runner's threads, but calls
// `write` only on the calling one.
class ArpaWriter final : public NgramSink {
 public:
  ArpaWriter(TextSink write, Runner runner) : write_(std::move(write)), runner_(std::move(runner)) {}

  void begin(const NgramHeader& header) override;
  void add(std::span<const NgramBatch> batches) override;
  void end() override;

 private:
  // Writes the headings of the sections up to the one for this length.
  void start_section(size_t length);
  std::string lines_of(const NgramBatch& batch) const;

  TextSink write_;
  Runner runner_;
  const NgramHeader* header_ = nullptr;
  size_t length_ = 0;  // The length of the n-grams in the current section.
  u64 written_ = 0;    // How many of them have been written.
};

}  // namespace cnlm

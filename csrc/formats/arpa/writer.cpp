#include "formats/arpa/writer.hpp"

#include <cmath>

namespace cnlm {
namespace {

// Appends a number with seven decimals, whatever the locale. Zero is written as 0.
void append_log10(std::string& text, double log10) {
  constexpr u64 kScale = 10'000'000;
  const auto scaled = std::llround(log10 * kScale);
  const auto size = static_cast<u64>(std::abs(scaled));
  if (scaled < 0) text += '-';
  text += std::to_string(size / kScale);
  if (size == 0) return;
  const size_t point = text.size();
  text += std::to_string(kScale + size % kScale);
  text[point] = '.';
}

}  // namespace

void ArpaWriter::begin(const NgramHeader& header) {
  header_ = &header;
  std::string head = "\\data\\\n";
  for (size_t i = 0; i < header.counts.size(); ++i)
    ((((head += "ngram ") += std::to_string(i + 1)) += '=') += std::to_string(header.counts[i])) += '\n';
  write_(head);
}

void ArpaWriter::add(std::span<const NgramBatch> batches) {
  std::vector<std::string> texts(batches.size());
  runner_.for_each(batches.size(), [&](size_t i, unsigned /*worker*/) { texts[i] = lines_of(batches[i]); });
  for (size_t i = 0; i < batches.size(); ++i) {
    start_section(batches[i].length);
    write_(texts[i]);
    runner_.report(std::to_string(length_) + "-grams", written_ += batches[i].size(), header_->counts[length_ - 1]);
  }
}

void ArpaWriter::end() {
  start_section(header_->counts.size());
  write_("\n\\end\\\n");
}

void ArpaWriter::start_section(size_t length) {
  for (; length_ < length; written_ = 0)
    write_(std::string("\n\\").append(std::to_string(++length_)).append("-grams:\n"));
}

std::string ArpaWriter::lines_of(const NgramBatch& batch) const {
  std::string text;
  for (size_t i = 0; i < batch.size(); ++i) {
    append_log10(text, batch.weights[i].probability);
    char separator = '\t';
    for (const Word word : batch.ngram(i)) (text += std::exchange(separator, ' ')) += header_->words[word];
    // Even a backoff weight of 0 is written, as lmplz does, since pyctcdecode passes over a word without one.
    if (batch.length < header_->counts.size()) append_log10(text += '\t', batch.weights[i].backoff);
    text += '\n';
  }
  return text;
}

}  // namespace cnlm

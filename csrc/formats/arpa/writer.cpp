#include "formats/arpa/writer.hpp"

#include <charconv>
#include <cmath>

namespace cnlm {
namespace {

// No weight takes more bytes than this, with the tab beside it.
constexpr size_t kLongestWeight = 32;

// Writes a float in the fewest digits that give it back, whatever the locale, and returns the end. Zero is written as
// 0.
char* write_float(double weight, char* out) {
  // Some readers of ARPA take no exponents, so only a weight that would need very many digits gets one.
  const bool is_usual = weight == 0 || (std::abs(weight) > 1e-12 && std::abs(weight) < 1e12);
  const float value = weight == 0 ? 0 : static_cast<float>(weight);
  return std::to_chars(out, out + kLongestWeight, value,
                       is_usual ? std::chars_format::fixed : std::chars_format::general)
      .ptr;
}

// Writes a number with seven decimals, whatever the locale, and returns the end. Zero is written as 0.
char* write_decimals(double weight, char* out) {
  constexpr u32 kScale = 10'000'000;
  constexpr double kTooLarge = 400;  // A number below this still fits 32 bits when it is scaled.
  if (!(std::abs(weight) < kTooLarge)) return write_float(weight, out);
  const auto scaled = static_cast<u32>(std::abs(weight) * kScale + 0.5);  // NOLINT(bugprone-incorrect-roundings)
  if (weight < 0 && scaled > 0) *out++ = '-';
  out = std::to_chars(out, out + kLongestWeight / 2, scaled / kScale).ptr;
  if (scaled == 0) return out;
  // Adding kScale gives the decimals their leading zeros, and its own digit then becomes the point.
  char* const end = std::to_chars(out, out + kLongestWeight / 2, kScale + scaled % kScale).ptr;
  *out = '.';
  return end;
}

}  // namespace

void ArpaWriter::begin(const NgramHeader& header) {
  header_ = &header;
  std::string head = "\\data\\\n";
  for (size_t i = 0; i < header.counts.size(); ++i)
    ((((head += "ngram ") += std::to_string(i + 1)) += '=') +=
     std::to_string(header.counts[i] - (i == 0 && !header.lists_unknown ? 1 : 0))) += '\n';
  write_(head);
}

void ArpaWriter::add(std::span<const NgramBatch> batches) {
  formatting_.resize(batches.size());
  runner_.for_each(batches.size(), [&](size_t i, unsigned worker) {
    if (worker == 0) write_formatted();
    format(batches[i], formatting_[i]);
  });
  write_formatted();
  std::swap(formatted_, formatting_);
}

void ArpaWriter::write_formatted() {
  for (Lines& lines : formatted_) {
    if (lines.bytes == 0) continue;
    start_section(lines.length);
    write_({lines.text.data(), std::exchange(lines.bytes, 0)});
    runner_.report(std::to_string(length_) + "-grams", written_ += lines.ngrams, header_->counts[length_ - 1]);
  }
}

void ArpaWriter::end() {
  write_formatted();
  start_section(header_->counts.size());
  write_("\n\\end\\\n");
}

void ArpaWriter::start_section(size_t length) {
  for (; length_ < length; written_ = 0)
    write_(std::string("\n\\").append(std::to_string(++length_)).append("-grams:\n"));
}

void ArpaWriter::format(const NgramBatch& batch, Lines& lines) const {
  const std::span<const std::string_view> words = header_->words;
  size_t most_bytes = batch.size() * (2 * kLongestWeight + batch.length + 1);
  for (const Word word : batch.words) most_bytes += words[word].size();
  char* const start = lines.text.with_room(most_bytes);
  const auto write_weight = header_->is_single_precision ? write_float : write_decimals;
  char* out = start;
  for (size_t i = 0; i < batch.weights.size(); ++i) {
    if (batch.length == 1 && batch.words[i] == kUnknown && !header_->lists_unknown) continue;
    // An inferred n-gram of a model that sums to over 1 can have a positive log10, which no reader would take.
    out = write_weight(std::min(batch.weights[i].probability, 0.0), out);
    char separator = '\t';
    for (const Word word : batch.ngram(i)) {
      *out++ = std::exchange(separator, ' ');
      out = std::ranges::copy(words[word], out).out;
    }
    // Even a backoff weight of 0 is written, as lmplz does, since pyctcdecode passes over a word without one.
    if (batch.length < header_->counts.size()) {
      *out++ = '\t';
      out = write_weight(batch.weights[i].backoff, out);
    }
    *out++ = '\n';
  }
  lines.bytes = static_cast<size_t>(out - start);
  lines.length = batch.length;
  lines.ngrams = batch.weights.size();
}

}  // namespace cnlm

#include "formats/arpa/plain_lines.hpp"

#include "formats/arpa/fields.hpp"

namespace cnlm {
namespace {

// Returns the field at `at`, and moves past it and the separators after it. The field is empty at the end of the line,
// and ends early at a control character, so that the next one is empty.
std::string_view take_plain_field(const char*& at) {
  constexpr u64 kOnes = 0x0101010101010101;
  const char* const begin = at;
  for (;; at += sizeof(u64)) {
    // This sets the top bit of the first byte that is a space or a control character.
    const u64 bytes = load<u64>(at);
    if (const u64 low = (bytes - kOnes * (' ' + 1)) & ~bytes & kOnes * 0x80; low != 0) {
      at += std::countr_zero(low) / 8;
      break;
    }
  }
  const std::string_view field(begin, at);
  while (parts_fields(*at)) ++at;
  return field;
}

}  // namespace

size_t read_plain_lines(std::string_view text, size_t length, bool takes_backoffs, const WordLookup& words,
                        NgramBatch& batch) {
  // First the lines are split, while their words' slots are fetched. `batch.lines` notes where each line ends.
  std::vector<u64> hashes;
  hashes.reserve(text.size() / 2);
  batch.length = length;
  batch.weights.clear();
  batch.lines.clear();
  const char* const start = std::to_address(text.begin());
  for (const char* at = start; at != start + text.size(); ++at) {
    const std::optional<float> log10 = parse_real(take_plain_field(at));
    if (!log10 || *log10 > 0) break;
    std::string_view word;
    for (size_t i = 0; i < length; ++i) {
      word = take_plain_field(at);
      hashes.push_back(words.hash_and_prefetch({std::to_address(word.begin()), word.size()}));
    }
    const std::optional<float> backoff = *at == '\n' ? 0 : parse_real(take_plain_field(at));
    if (word.empty() || *at != '\n' || !backoff || std::isinf(*backoff) || (*backoff != 0 && !takes_backoffs)) break;
    batch.weights.push_back({*log10, *backoff == 0 ? kDeadEnd : *backoff});
    batch.lines.push_back(static_cast<u64>(at + 1 - start));
  }

  const std::array unknown_hashes{WordLookup::hash_of(kSpecialWords[kUnknown]), WordLookup::hash_of(kOtherUnknown)};
  size_t ngrams = batch.lines.size();
  batch.words.resize(ngrams * length);
  for (size_t i = 0; i < ngrams * length; ++i) {
    batch.words[i] = words.find(hashes[i]);
    if (batch.words[i] == kUnknown && std::ranges::count(unknown_hashes, hashes[i]) == 0) ngrams = i / length;
  }
  batch.words.resize(ngrams * length);
  batch.weights.resize(ngrams);
  batch.lines.resize(ngrams);
  return ngrams == 0 ? 0 : batch.lines.back();
}

}  // namespace cnlm

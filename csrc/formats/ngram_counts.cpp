#include "formats/ngram_counts.hpp"

#include <string>

#include "index/unpacked.hpp"

namespace cnlm {

void write_ngram_counts(const Index& index, u32 order, u64 min_count, const ByteSink& sink, const Runner& runner) {
  constexpr size_t kBytesAWrite = 1 << 20;
  std::string text;
  const auto flush = [&] {
    sink({reinterpret_cast<const u8*>(text.data()), text.size()});
    text.clear();
  };
  bool has_found = true;
  const auto write_line = [&](std::span<const Word> ngram, u64 count) {
    for (const Word word : ngram) (text += index.vocabulary()[word]) += ' ';
    text.back() = '\t';
    (text += std::to_string(count)) += '\n';
    has_found = true;
    if (text.size() >= kBytesAWrite) flush();
  };
  const Unpacked unpacked(index, runner);
  for (u32 length = 1; length <= order && std::exchange(has_found, false); ++length) {
    runner.report("counting", length - 1, order);
    unpacked.for_each_ngram(length, write_line, [&](std::span<const Word>, u64 count) { return count >= min_count; });
  }
  flush();
}

}  // namespace cnlm

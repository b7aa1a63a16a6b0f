#include "formats/arpa/writer.hpp"

#include <cmath>
#include <string>

#include "scoring/id_scorer.hpp"

namespace cnlm {
namespace {

// Seven decimals, whatever the locale.
void append_log10(std::string& text, double value) {
  constexpr u64 kScale = 10'000'000;
  const auto scaled = std::llround(std::log10(std::max(kLeastProbability, value)) * kScale);
  const auto size = static_cast<u64>(std::abs(scaled));
  if (scaled < 0) text += '-';
  text += std::to_string(size / kScale);
  if (size == 0) return;
  const size_t point = text.size();
  text += std::to_string(kScale + size % kScale);
  text[point] = '.';
}

class ArpaWriter {
 public:
  ArpaWriter(std::vector<u64> sizes, const Vocabulary& vocabulary, const TextSink& write, const Runner& runner)
      : sizes_(std::move(sizes)), vocabulary_(vocabulary), write_(write), runner_(runner) {}

  // `write_section(length)` calls `write_slices` until all the n-grams of that length are written.
  template <class WriteSection>
  void write_all(WriteSection write_section) {
    std::string head = "\\data\\\n";
    for (size_t i = 0; i < sizes_.size(); ++i)
      ((((head += "ngram ") += std::to_string(i + 1)) += '=') += std::to_string(sizes_[i])) += '\n';
    write_(head);
    for (length_ = 1; length_ <= sizes_.size(); ++length_) {
      write_(std::string("\n\\").append(section_name()).append(":\n"));
      written_ = 0;
      write_section(length_);
    }
    write_("\n\\end\\\n");
  }

  // `spell(slice, text)` runs on several threads, and returns how many n-grams it appended.
  template <class Spell>
  void write_slices(size_t slices, Spell spell) {
    std::vector<std::pair<std::string, size_t>> spelt(slices);
    runner_.for_each(slices, [&](size_t slice, unsigned) {
      std::string text;
      const size_t count = spell(slice, text);
      spelt[slice] = {std::move(text), count};
    });
    for (const auto& [text, count] : spelt) {
      write_(text);
      runner_.report(section_name(), written_ += count, sizes_[length_ - 1]);
    }
  }

  // Even a weight of 1 is written, as by lmplz. pyctcdecode passes over a word without one.
  void append(std::string& text, std::span<const Word> ngram, double probability, double backoff) const {
    append_log10(text, std::min(probability, 1.0));
    for (size_t i = 0; i < ngram.size(); ++i) (text += i == 0 ? '\t' : ' ') += vocabulary_[ngram[i]];
    if (length_ < sizes_.size()) append_log10(text += '\t', backoff);
    text += '\n';
  }

 private:
  std::string section_name() const { return std::to_string(length_) + "-grams"; }

  std::vector<u64> sizes_;
  const Vocabulary& vocabulary_;
  const TextSink& write_;
  const Runner& runner_;
  size_t length_ = 0;
  u64 written_ = 0;
};

}  // namespace

void write_arpa(const Estimates& estimates, size_t order, const TextSink& write, const Runner& runner) {
  const Index& index = estimates.index();
  std::vector<u64> sizes;
  for (const NgramTotals& totals : index.totals()) sizes.push_back(totals.types);
  sizes.resize(order);
  sizes[0] = index.vocabulary().size();
  ArpaWriter writer(sizes, index.vocabulary(), write, runner);
  writer.write_all([&](size_t length) {
    estimates.for_each(length, {}, runner, [&](std::span<const EstimateBatch> batches) {
      writer.write_slices(batches.size(), [&](size_t slice, std::string& text) {
        const EstimateBatch& batch = batches[slice];
        for (size_t i = 0; i < batch.size(); ++i)
          writer.append(text, batch.ngram(i), batch.estimates[i].probability, batch.estimates[i].backoff);
        return batch.size();
      });
    });
  });
}

void write_arpa(const NgramLists& lists, const Vocabulary& vocabulary, const TextSink& write, const Runner& runner) {
  constexpr size_t kSliceNgrams = 1 << 12;
  constexpr size_t kSlices = 64;
  std::vector<u64> sizes;
  for (size_t length = 1; length <= lists.order(); ++length) sizes.push_back(lists[length].size());
  ArpaWriter writer(sizes, vocabulary, write, runner);
  writer.write_all([&](size_t length) {
    const auto list = lists[length];
    for (size_t first = 0; first < list.size(); first += kSlices * kSliceNgrams) {
      writer.write_slices(std::min(kSlices, size_t{ceil_div(list.size() - first, kSliceNgrams)}),
                          [&](size_t slice, std::string& text) {
                            const size_t begin = first + slice * kSliceNgrams;
                            const size_t end = std::min(list.size(), begin + kSliceNgrams);
                            std::vector<Word> ngram(length);
                            for (size_t i = begin; i < end; ++i) {
                              lists.spell(static_cast<u32>(i), ngram);
                              writer.append(text, ngram, list[i].probability, list[i].backoff);
                            }
                            return end - begin;
                          });
    }
  });
}

}  // namespace cnlm

#include "formats/arpa.hpp"

#include <cmath>
#include <string>

#include "index/unpacked.hpp"

namespace cnlm {
namespace {

constexpr size_t kFlushBytes = 1 << 20;

// Seven decimals, whatever the locale.
void append_log10(std::string& text, double value) {
  constexpr u64 kScale = 10'000'000;
  const auto scaled = std::llround(std::log10(value) * kScale);
  const auto size = static_cast<u64>(std::abs(scaled));
  if (scaled < 0) text += '-';
  text += std::to_string(size / kScale);
  const size_t point = text.size();
  text += std::to_string(kScale + size % kScale);
  text[point] = '.';
}

class Entries {
 public:
  explicit Entries(const Model& model) : model_(model), states_(kMaxOrder + 1) {}

  void append(std::string& text, std::span<const Word> ngram, bool with_backoff) {
    // N-grams come sorted, so the states of a shared prefix are still there.
    const auto known = static_cast<size_t>(std::ranges::mismatch(ngram, previous_).in1 - ngram.begin());
    double probability = 1;
    for (size_t i = std::min(known, ngram.size() - 1); i < ngram.size(); ++i) {
      probability = model_.tree().step(states_[i], ngram[i], states_[i + 1], work_).probability;
    }
    previous_.assign(ngram.begin(), ngram.end());

    append_log10(text, std::min(probability, 1.0));
    for (size_t i = 0; i < ngram.size(); ++i) (text += i == 0 ? '\t' : ' ') += model_.vocabulary()[ngram[i]];
    if (with_backoff && states_[ngram.size()].suffixes.size() == ngram.size()) {
      append_log10(text += '\t', backoff(states_[ngram.size()]));
    }
    text += '\n';
  }

 private:
  // No context is ever followed by <s>, so its probability changes by the backoff weight alone.
  double backoff(const State& context) {
    shorter_ = context;
    shorter_.suffixes.pop_back();
    const double before = model_.tree().step(shorter_, kBegin, shorter_, work_).probability;
    return model_.tree().step(context, kBegin, shorter_, work_).probability / before;
  }

  const Model& model_;
  Workspace work_;
  std::vector<State> states_;
  State shorter_;
  std::vector<Word> previous_;
};

}  // namespace

void write_arpa(const Model& model, const std::function<void(std::string_view)>& write, const Runner& runner) {
  std::vector<u64> sizes;
  for (const NgramTotals& totals : model.index().totals()) sizes.push_back(totals.types);
  sizes[0] = model.vocabulary().size();
  if (sizes.size() == 1) sizes.push_back(0);  // KenLM loads nothing below order 2.

  std::string text = "\\data\\\n";
  for (size_t i = 0; i < sizes.size(); ++i) {
    ((((text += "ngram ") += std::to_string(i + 1)) += '=') += std::to_string(sizes[i])) += '\n';
  }
  const Unpacked unpacked(model.index());
  Entries entries(model);
  for (size_t length = 1; length <= sizes.size(); ++length) {
    const std::string name = std::to_string(length) + "-grams";
    ((text += "\n\\") += name) += ":\n";
    u64 done = 0;
    const auto append = [&](std::span<const Word> ngram, u32 /*count*/) {
      entries.append(text, ngram, length < sizes.size());
      ++done;
      if (text.size() < kFlushBytes) return;
      write(text);
      text.clear();
      runner.report(name, done, sizes[length - 1]);
    };
    if (length == 1) {
      for (Word word = 0; word < sizes[0]; ++word) append({&word, 1}, 0);
    } else if (sizes[length - 1] > 0) {
      unpacked.for_each_ngram(length, append);
    }
  }
  write(text += "\n\\end\\\n");
}

}  // namespace cnlm

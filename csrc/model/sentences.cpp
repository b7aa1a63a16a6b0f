#include "model/sentences.hpp"

#include <algorithm>
#include <cmath>

namespace cnlm {
namespace {

// Enough tokens to overlap their cache misses, and few enough that the walk stays in the cache.
constexpr size_t kGroupTokens = 96;

size_t task_sentences(const Scorer& model) { return model.is_slow() ? 1 : 128; }

size_t rough_tokens(std::string_view sentence) { return sentence.size() / 5 + 2; }
size_t rough_tokens(const std::vector<Word>& sentence) { return sentence.size() + 2; }

void encode(const Scorer& model, std::span<const std::string_view> sentences, bool begin, Workspace& work) {
  model.encode(sentences, begin, work);
}

void encode(const Scorer& /*model*/, std::span<const std::vector<Word>> sentences, bool begin, Workspace& work) {
  work.set_sentences(sentences, begin, [&](const std::vector<Word>& words) {
    work.tokens.insert(work.tokens.end(), words.begin(), words.end());
  });
}

Scored scored_part(const Workspace& work, size_t sentence, Ends ends) {
  const size_t start = sentence == 0 ? 0 : work.sentence_ends[sentence - 1];
  return {start + (ends.begin ? 1 : 0), work.sentence_ends[sentence] - (ends.end ? 0 : 1)};
}

// Takes a logarithm only when the product nears underflow.
double sum_log10(const Workspace& work, Scored scored) {
  const double* const probabilities = &work.probabilities[0];
  double sum = 0;
  double product = 1;
  for (size_t i = scored.begin; i < scored.end; ++i) {
    product *= probabilities[i];
    if (product < 1e-200) [[unlikely]] {
      sum += quick_log10(std::exchange(product, 1));
    }
  }
  return sum + quick_log10(product);
}

// Scores short sentences together, and calls `visit(sentence, work, scored)` on each, in order within a task.
template <bool WithLengths, class Sentence, class Visit>
void for_each_scored(const Scorer& model, std::span<const Sentence> sentences, Ends ends, const Runner& runner,
                     Visit visit) {
  const size_t task_size = task_sentences(model);
  std::vector<Workspace> workspaces(runner.threads);
  runner.for_each(
      ceil_div(sentences.size(), task_size),
      [&](size_t task, unsigned worker) {
        // Moved to this thread's stack, so that two threads never write to one cache line.
        Workspace work = std::move(workspaces[worker]);
        const size_t end = std::min(sentences.size(), (task + 1) * task_size);
        for (size_t first = task * task_size, last = first; first < end; first = last) {
          for (size_t tokens = 0; last < end && tokens < kGroupTokens; ++last) {
            tokens += rough_tokens(sentences[last]);
            prefetch_line(sentences[std::min(last + 8, end - 1)].data());
          }
          encode(model, sentences.subspan(first, last - first), ends.begin, work);
          model.predict_tokens(work, WithLengths);
          for (size_t i = first; i < last; ++i) visit(i, work, scored_part(work, i - first, ends));
        }
        workspaces[worker] = std::move(work);
      },
      "scoring");
}

template <class T>
std::vector<T> joined(const std::vector<TokenScores>& parts, std::vector<T> TokenScores::* column) {
  size_t size = 0;
  for (const TokenScores& part : parts) size += (part.*column).size();
  std::vector<T> all;
  all.reserve(size);
  for (const TokenScores& part : parts) all.insert(all.end(), (part.*column).begin(), (part.*column).end());
  return all;
}

template <class Sentence>
TokenScores collect(const Scorer& model, std::span<const Sentence> sentences, Ends ends, const Runner& runner) {
  const size_t task_size = task_sentences(model);
  std::vector<TokenScores> parts(ceil_div(sentences.size(), task_size));
  for_each_scored<true>(model, sentences, ends, runner, [&](size_t sentence, const Workspace& work, Scored scored) {
    TokenScores& part = parts[sentence / task_size];
    const auto append = [&](auto& column, const auto* values) {
      column.insert(column.end(), values + scored.begin, values + scored.end);
    };
    const size_t first = part.log10s.size();
    append(part.log10s, &work.probabilities[0]);
    for (double& value : std::span(part.log10s).subspan(first)) value = quick_log10(value);
    append(part.lengths, &work.lengths[0]);
    append(part.words, work.tokens.data());
    part.sentence_sizes.push_back(scored.end - scored.begin);
  });
  return {joined(parts, &TokenScores::log10s), joined(parts, &TokenScores::lengths), joined(parts, &TokenScores::words),
          joined(parts, &TokenScores::sentence_sizes)};
}

}  // namespace

Scored predict_sentence(const Scorer& model, std::string_view sentence, Ends ends, bool with_lengths, Workspace& work) {
  model.encode({&sentence, 1}, ends.begin, work);
  model.predict_tokens(work, with_lengths);
  return scored_part(work, 0, ends);
}

double score_sentence(const Scorer& model, std::string_view sentence, Ends ends, Workspace& work) {
  return sum_log10(work, predict_sentence(model, sentence, ends, false, work));
}

SentenceScores score_sentences(const Scorer& model, std::span<const std::string_view> sentences, Ends ends,
                               const Runner& runner) {
  const size_t size = sentences.size();
  SentenceScores scores{std::vector<double>(size), std::vector<u64>(size), std::vector<u64>(size),
                        std::vector<double>(size)};
  for_each_scored<false>(model, sentences, ends, runner, [&](size_t sentence, const Workspace& work, Scored scored) {
    scores.log10s[sentence] = sum_log10(work, scored);
    scores.tokens[sentence] = scored.end - scored.begin;
    for (size_t i = scored.begin; i < scored.end; ++i) {
      if (work.tokens[i] != kUnknown) continue;
      ++scores.unknown[sentence];
      scores.unknown_log10s[sentence] += quick_log10(work.probabilities[i]);
    }
  });
  return scores;
}

TokenScores score_tokens(const Scorer& model, std::span<const std::string_view> sentences, Ends ends,
                         const Runner& runner) {
  return collect(model, sentences, ends, runner);
}

TokenScores score_tokens(const Scorer& model, std::span<const std::vector<Word>> sentences, const Runner& runner) {
  return collect(model, sentences, {}, runner);
}

}  // namespace cnlm

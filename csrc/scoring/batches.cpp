#include "scoring/batches.hpp"

#include <algorithm>

namespace cnlm {
namespace {

// These guess how many tokens a sentence has, with <s> and </s>. A word and its space take about five bytes.
size_t rough_tokens(std::string_view sentence) { return sentence.size() / 5 + 2; }
size_t rough_tokens(const std::vector<Word>& sentence) { return sentence.size() + 2; }

template <class AnyScorer, class Sentence>
std::vector<Scores> score_parts(const AnyScorer& scorer, std::span<const Sentence> sentences, Ends ends, Detail detail,
                                const Runner& runner) {
  constexpr size_t kSentencesAhead = 8;
  const Batching batching = scorer.batching();
  std::vector<Scores> parts(ceil_div(sentences.size(), batching.sentences_a_task));
  std::vector<Workspace> workspaces(runner.threads);
  runner.for_each(
      parts.size(),
      [&](size_t task, unsigned worker) {
        // The workspace and the results are on this thread's stack, so that two threads never write to one cache line.
        Workspace work = std::move(workspaces[worker]);
        Scores part;
        const size_t begin = task * batching.sentences_a_task;
        const size_t end = std::min(sentences.size(), begin + batching.sentences_a_task);
        part.sentences.reserve(end - begin);
        for (size_t first = begin, last = begin; first < end; first = last) {
          for (size_t tokens = 0; last < end && tokens < batching.tokens_a_call; ++last) {
            tokens += rough_tokens(sentences[last]);
            prefetch_line(sentences[std::min(last + kSentencesAhead, end - 1)].data());
          }
          scorer.score(sentences.subspan(first, last - first), ends, detail, part, work);
        }
        parts[task] = std::move(part);
        workspaces[worker] = std::move(work);
      },
      "scoring");
  return parts;
}

}  // namespace

std::vector<Scores> score_batch(const Scorer& scorer, std::span<const std::string_view> sentences, Ends ends,
                                Detail detail, const Runner& runner) {
  return score_parts(scorer, sentences, ends, detail, runner);
}

std::vector<Scores> score_batch(const IdScorer& scorer, std::span<const std::vector<Word>> sentences, Ends ends,
                                Detail detail, const Runner& runner) {
  return score_parts(scorer, sentences, ends, detail, runner);
}

SentenceScore total_of(std::span<const Scores> parts) {
  SentenceScore sum{};
  for (const Scores& part : parts) {
    for (const SentenceScore& sentence : part.sentences) {
      sum.log10 += sentence.log10;
      sum.tokens += sentence.tokens;
      sum.unknown_log10 += sentence.unknown_log10;
      sum.unknown += sentence.unknown;
    }
  }
  return sum;
}

}  // namespace cnlm

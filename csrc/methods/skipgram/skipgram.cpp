#include "methods/skipgram/skipgram.hpp"

#include "methods/skipgram/distribution.hpp"

namespace cnlm {

Skipgram::Skipgram(Reader& in, const Index& index)
    : counts_(in, index),
      network_(counts_, uniform_probability(index)),
      weights_(in.array<LaneArray>().at(0, network_.prior().size())) {}

void Skipgram::predict(const Batch& batch, std::span<double> probabilities) const {
  // Evidence is gathered for this many queries at a time, which bounds its size.
  constexpr size_t kQueriesAtOnce = 128;
  thread_local Evidence evidence;
  thread_local ReusableArray<Network::Step> steps;
  Paths paths(batch.levels, batch.words.size());
  for (size_t done = 0; done < batch.words.size();) {
    evidence.groups.clear();
    evidence.levels.clear();
    counts_.gather(batch, paths, done, std::min(batch.words.size(), done + kQueriesAtOnce), evidence);
    for (const Evidence::Group& group : evidence.groups) {
      const auto& results = network_.predict(evidence, group, weights_, stops_at_seen(), steps);
      std::copy_n(results.begin(), group.queries, &probabilities[done]);
      done += group.queries;
    }
  }
}

bool Skipgram::distribution(FollowerWalk& followers, std::span<const Word> history,
                            std::span<double> probabilities) const {
  if (stops_at_seen()) return false;  // The backoff weights then depend on the word.
  skipgram_distribution(counts_, network_, weights_, followers, history, probabilities);
  return true;
}

}  // namespace cnlm

#include "methods/skipgram/spliced_lines.hpp"

#include "util/random.hpp"

namespace cnlm {
namespace {

// The number of lines that are made up, and the most tokens that each has after its <s>.
constexpr size_t kLines = 500;
constexpr size_t kLongestSplicedLine = 64;
// Each token is a jump with the chance that gives this many jumps in a line, but at most kMostChanceOfJump.
constexpr double kJumpsPerLine = 4;
constexpr double kMostChanceOfJump = 0.5;

// The weights of a line's three parts, where the other passages weigh 1: the tokens before the first jump, that jump,
// and the tokens after it. Probability for a first jump is taken from the grammar's own lines, so it is costly.
// Probability for later jumps costs little, since they follow short matches that those lines never have.
constexpr double kWeightBeforeJumps = 4;
constexpr double kWeightOfFirstJump = 0.008;
constexpr double kWeightAfterFirstJump = 0.125;

// Returns up to kLongestSplicedLine tokens from the start of a random line, after <s>. Longer lines are likelier.
Passage random_line(const Text& text, Random& random) {
  size_t begin = 1 + random.below(text.size() - 1);
  for (size_t steps = 0; text[begin - 1] != kEnd && steps < kLongestStretch; ++steps) --begin;
  Passage line{{kBegin}, 1};
  for (size_t i = begin; line.tokens.back() != kEnd && line.tokens.size() <= kLongestSplicedLine; ++i)
    line.tokens.push_back(text[i]);
  return line;
}

}  // namespace

void add_spliced_lines(const Text& text, const Repetition& repetition, double other_weight,
                       std::vector<WeightedPassage>& passages) {
  // A grammar that does not repeat gives no examples of new text, so its jumps must weigh more.
  constexpr double kFactorWithoutRepeats = 8;
  const double of_jumps = repetition.is_repetitive() ? 1 : kFactorWithoutRepeats;
  Random random(0);
  for (size_t number = 0; number < kLines; ++number) {
    const Passage line = random_line(text, random);
    const auto length = static_cast<double>(line.tokens.size() - 1);
    const auto add = [&](const Passage& passage, double weight) {
      passages.push_back(
          {passage, static_cast<float>(weight * repetition.closedness * other_weight / kLines / length)});
    };
    const auto jumps = [&] { return random.uniform() < std::min(kMostChanceOfJump, kJumpsPerLine / length); };

    Passage spliced{{kBegin}, 1};
    while (spliced.tokens.size() < line.tokens.size() && !jumps())
      spliced.tokens.push_back(line.tokens[spliced.context++]);
    if (spliced.tokens.size() > 1) add({spliced.tokens, 1}, kWeightBeforeJumps);
    if (spliced.tokens.size() == line.tokens.size()) continue;
    size_t source = 1 + random.below(text.size() - 1);
    spliced.tokens.push_back(text[source]);
    add(spliced, of_jumps * kWeightOfFirstJump);

    ++spliced.context;
    while (spliced.tokens.back() != kEnd && spliced.tokens.size() < line.tokens.size()) {
      source = jumps() ? 1 + random.below(text.size() - 1) : source + 1;
      spliced.tokens.push_back(text[source]);
    }
    if (spliced.tokens.size() > spliced.context) add(spliced, of_jumps * kWeightAfterFirstJump);
  }
}

}  // namespace cnlm

#include "document/memory.hpp"

#include <algorithm>
#include <utility>

#include "util/cpu.hpp"

namespace cnlm {
namespace {

// Vectors with a lane for each of the four guesses from the words alone.
using Quad = float __attribute__((vector_size(4 * sizeof(float))));
using DoubleQuad = double __attribute__((vector_size(4 * sizeof(double))));

// For each guess from the words alone, the number of tokens over which a word's weight falls by a factor of about e.
constexpr Quad kHorizons{12, 100, 200, 3000};
// For each such guess, the model's probability at which an occurrence counts half. A word that the model expected says
// little about the document.
constexpr Quad kHalfAt{3e-3F, 3e-3F, 3e-5F, 5e-4F};
// For each such guess, what a word's first occurrence counts for, and then what any later occurrence does.
constexpr Quad kFirstAndLater[] = {{1, 0.5F, 1, 0.5F}, {1, 1, 1, 1}};
// For each of the eight guesses, the weight of the newest token in the running mean of its credit.
constexpr LaneArray kCreditRates{0.1F, 0.03F, 0.003F, 0.003F, 0.003F, 0.003F, 0.1F, 0.1F};
// A guess's credit for a token is share / (share + kDistrust * the model's probability): the part of the token that the
// guess would account for in a mixture that trusted the model kDistrust times as much.
constexpr float kDistrust = 5;
// A guess's mean credit starts at kFirstCredit. Each rate is raised by 1 / (kFirstCreditTokens + position), so that the
// first tokens soon outweigh that start.
constexpr float kFirstCredit = 0.1F;
constexpr u32 kFirstCreditTokens = 20;
// Added to the credit for each token, so that a mean never decays towards the subnormal numbers.
constexpr float kLeastCredit = 1e-9F;
// The length of a match is a feature, and stops growing at this many tokens.
constexpr u32 kLongestMatch = 32;
// Added to a divisor that may be 0.
constexpr float kTiny = 1e-30F;
// A guess counts as made only if the weights of its words add up to more than this.
constexpr float kLeastGuessWeight = 1e-3F;
// The model's probability for the placeholder at position 0, which a feature reads where it has no token to read.
constexpr double kPlaceholderProbability = 0.01;
// The hash tables of words and pairs start with this many slots, and grow as needed.
constexpr size_t kFirstWordSlots = size_t{1} << 12;
constexpr size_t kFirstPairSlots = size_t{1} << 13;

// The fraction of a weight that is left after some number of tokens, at each rate of forgetting. Each result is the
// product of two stored powers: one for the low byte of the number, and one for its other bits.
class Decay {
 public:
  Decay() {
    for (size_t lane = 0; lane < each.size(); ++lane) {
      double step = each[lane] = 1 - 1 / kHorizons[lane];
      for (const std::span<Quad> powers : {std::span<Quad>(low_), std::span<Quad>(high_)}) {
        double left = 1;
        for (Quad& weights : powers) {
          weights[lane] = left < kNegligible ? 0 : static_cast<float>(left);
          left *= step;
        }
        step = left;
      }
    }
  }
  CNLM_INLINE Quad after(u32 tokens) const { return low_[tokens & 255] * high_[std::min(tokens >> 8, kHigh - 1)]; }

  std::array<double, 4> each{};  // The fraction that is left after one token.

 private:
  // At 256 * kHigh tokens, nothing is left at any rate.
  static constexpr u32 kHigh = 1024;
  // Smaller powers are stored as 0, so that the product of two is never subnormal.
  static constexpr double kNegligible = 1e-12;

  Quad low_[256]{};
  Quad high_[kHigh]{};
};

const Decay kDecay;  // NOLINT(*-throwing-static-initialization)

// Returns about the log2 of positive numbers: exact at powers of two, and linear between.
CNLM_INLINE Lanes rough_log2_of(const Lanes& value) {
  return to_real(reinterpret_cast<IntLanes>(value) - std::bit_cast<std::int32_t>(1.0F)) * 0x1p-23F;
}

// Converts a count below 2^31 to a float, by way of a signed integer.
float real(u32 count) { return static_cast<float>(static_cast<std::int32_t>(count)); }
u64 key_of_pair(Word older, Word word) { return u64{older} << 32 | word; }

// Turns the raw numbers that `describe` left in `inputs` into features, shares and flags, and adds the features of the
// guesses' mean `credits`. `describe` stores single lanes and this function loads whole vectors, which stalls if the
// stores are recent, so `add` describes all its tokens first.
CNLM_INLINE void finish_inputs(GateInputs& inputs, const Lanes& credits) {
  const auto counts = lanes_at<IntLanes>(inputs.features.data());
  // Reads a raw vector as floats. The lanes that `is_whole` marks hold integers.
  const auto mixed = [](const LaneArray& raw, const IntLanes& is_whole) {
    return is_whole ? to_real(lanes_at<IntLanes>(&raw)) : to_lanes(raw);
  };
  const Lanes others = mixed(inputs.features[1], IntLanes{-1, -1, -1});
  // Each feature is scale * log2(raw + floor) + shift, with the three constants given lane by lane. The floor keeps the
  // log finite, and the others bring the feature near 0. The built-in weights must be fitted again if any changes.
  store(inputs.features[0], rough_log2(counts + 1) * Lanes{0.5F, 0.5F, 0.5F, 0.5F, 0.3F, 0.3F, 0.3F, 1} -
                                Lanes{0.8F, 0.3F, 0.8F, 0.3F, 2.4F, 2.7F, 2.7F, 0.7F});
  store(inputs.features[1], rough_log2_of(others + Lanes{1, 1, 1, 1e-7F, 1e-7F, 1e-7F, 0.02F, 0.02F}) *
                                    Lanes{0.4F, 0.6F, 1.5F, 0.2F, 0.25F, 0.25F, 0.5F, 0.5F} +
                                Lanes{-4, -2, -2.5F, 1.3F, 1.5F, 1.5F, 1.5F, 1.5F});
  store(inputs.features[2], rough_log2_of(credits + 0.003F) * 0.8F + 2.8F);
  // The last three guesses count tokens, so their raw shares and totals are integers.
  constexpr IntLanes kCounted{0, 0, 0, 0, 0, -1, -1, -1};
  const Lanes wholes = mixed(inputs.made, kCounted);
  store(inputs.shares, mixed(inputs.shares, kCounted) / (wholes + kTiny));
  store(inputs.made, indicator(wholes > kLeastGuessWeight));
}

}  // namespace

DocumentMemory::DocumentMemory(Word begin, Word end)
    : begin_(begin),
      end_(end),
      tokens_{{kUnknown, 1, kPlaceholderProbability}},
      words_(kFirstWordSlots),
      pairs_(kFirstPairSlots) {
  present_.credits.fill(kFirstCredit);
  words_[0].key = ~Word{0};  // Record 0 is the last word where there is no context, so its key is no word's id.
}

std::vector<Word> DocumentMemory::words() const {
  std::vector<Word> all;
  for (const WordRecord& record : words_.all()) {
    if (record.key != kUnknown) all.push_back(record.key);
  }
  return all;
}

CNLM_INLINE void DocumentMemory::describe(const Present& present, Word word, const WordRecord& own,
                                          const PairRecord& pair, GateInputs& inputs) const {
  // `one` is the record of the one-word context, which is the last word.
  const WordRecord& one = words_[present.word];
  const std::array after_pair{tokens_[present.after_pair[0]].word, tokens_[present.after_pair[1]].word};
  const u32 now = present.now;
  const TokenProbability& last = tokens_[now - 1];
  const TokenProbability& latest = tokens_[present.after_word];
  const TokenProbability& copied = tokens_[present.copied];
  // Stores the bits of an integer or a float in one lane.
  const auto set = [](LaneArray& array, size_t lane, auto value) {
    static_assert(sizeof(value) == sizeof(float));
    std::memcpy(&array[lane], &value, sizeof(value));
    keep_as_loop();  // Stops GCC from gathering the values into a vector, which takes longer.
  };
  const auto set_all = [&](LaneArray& array, size_t lane, auto... values) { (set(array, lane++, values), ...); };
  // The first eight features are counts: the tokens that followed the last word, the last pair's occurrences, the last
  // word's distinct followers, whether the pair's two latest followers differ (3 gives a log of 2), how far back
  // guesses 6, 5 and 7 look, and the match's length.
  set_all(inputs.features[0], 0, one.total, present.pair_count, one.types, 3 * u32{after_pair[0] != after_pair[1]},
          now - present.after_word, now - present.after_pair[0], now - present.copied, present.match_length);
  // The next eight are the positions in the document and the sentence, the length of the model's n-gram for the last
  // token, the model's probabilities for that token and for those that guesses 7 and 6 copy, and two sums over the last
  // word's followers. The last eight, which `finish_inputs` adds, are the guesses' mean credits.
  set_all(inputs.features[1], 0, now, present.in_sentence, last.length, static_cast<float>(last.probability),
          static_cast<float>(copied.probability), static_cast<float>(latest.probability), one.likelihood, one.credit);

  // For each guess, `shares` gets the word's weight and `made` the total weight. The unknown word counts for nothing,
  // and position 0 holds the unknown word, so a missing position makes no guess.
  const auto is_it = [&](Word other) { return u32{other == word} & u32{word != kUnknown}; };
  const auto counts = [&](Word other) { return u32{other != kUnknown}; };
  store_at(inputs.shares.data(), lanes_at<Quad>(&own.weights) * kDecay.after(now - own.end));
  set_all(inputs.shares, kRates, pair.weight, is_it(after_pair[0]) + is_it(after_pair[1]), is_it(latest.word),
          is_it(copied.word));
  store_at(inputs.made.data(), __builtin_convertvector(lanes_at<DoubleQuad>(&present.totals), Quad));
  set_all(inputs.made, kRates, static_cast<float>(one.total_weight), counts(after_pair[0]) + counts(after_pair[1]),
          counts(latest.word), counts(copied.word));
}

GateInputs DocumentMemory::inputs_to(Word word) const {
  GateInputs inputs{};
  describe(present_, word, words_[words_.find(word)], pairs_[pairs_.find(key_of_pair(words_[present_.word].key, word))],
           inputs);
  finish_inputs(inputs, to_lanes(present_.credits));
  return inputs;
}

CNLM_INLINE void DocumentMemory::follow_match(Present& present) const {
  // Returns `first` unless that is 0, and then `second`, without a branch.
  const auto either = [](u32 first, u32 second) { return first | (second & -u32{first == 0}); };
  const u32 holds =
      -(u32{present.match_length >= 2} & u32{tokens_[present.copied].word == tokens_[present.now - 1].word});
  present.copied = either((present.copied + 1) & holds, either(present.after_pair[0], present.after_word));
  present.match_length = either(std::min(present.match_length + 1, kLongestMatch) & holds,
                                u32{present.after_pair[0] != 0} + u32{present.after_word != 0});
}

CNLM_INLINE void DocumentMemory::add(Present& present, const TokenProbability& token, GateInputs& inputs) {
  WordRecord& one = words_[present.word];
  const u32 word = words_.open(token.word);
  WordRecord& own = words_[word];
  PairRecord& pair = pairs_[pairs_.open(key_of_pair(one.key, token.word))];
  describe(present, token.word, own, pair, inputs);
  inputs.model_probability = token.probability;

  Quad added{};
  if (token.word != kUnknown) [[likely]] {
    const auto probability = static_cast<float>(token.probability);
    one.likelihood += probability;
    one.credit += pair.weight / (pair.weight + kDistrust * probability * inputs.made[kRates] + kTiny);
    one.types += pair.count == 0 ? 1 : 0;
    // The nth token after a word adds n to its pair's weight, so later followers weigh more. The total grows by the
    // step as it was rounded, so that the shares sum to 1.
    const float weight = pair.weight + real(++one.total);
    one.total_weight += double{weight} - std::exchange(pair.weight, weight);
    added = kFirstAndLater[own.end == 0 ? 0 : 1] * kHalfAt / (kHalfAt + probability);
    store_at(&own.weights, lanes_at<Quad>(inputs.shares.data()) * kDecay.after(1) + added);
  }
  store_at(&present.totals, lanes_at<DoubleQuad>(&present.totals) * lanes_at<DoubleQuad>(&kDecay.each) +
                                __builtin_convertvector(added, DoubleQuad));
  ++present.now;
  ++present.in_sentence;
  present.word = word;
  present.after_word = std::exchange(own.end, present.now);
  present.after_pair = std::exchange(pair.ends, {present.now, pair.ends[0]});
  present.pair_count = pair.count++;
  follow_match(present);
}

void DocumentMemory::add(std::span<const TokenProbability> tokens, std::span<GateInputs> inputs) {
  words_.make_room(tokens.size() + 1);
  pairs_.make_room(tokens.size());
  if (present_.now + tokens.size() > tokens_.size()) tokens_.resize(present_.now + tokens.size());
  on_best_cpu([&] {
    words_.note_change(present_.word);
    TokenProbability* const added = tokens_.data() + present_.now;
    Word older = words_[present_.word].key;
    for (size_t i = 0; i < tokens.size(); ++i) {
      const Word word = tokens[i].word;
      added[i] = {word, tokens[i].length, tokens[i].probability};
      words_.prefetch(word);
      pairs_.prefetch(key_of_pair(std::exchange(older, word), word));
    }
    Present present = present_;
    for (size_t i = 0; i < tokens.size(); ++i) add(present, added[i], inputs[i]);
    present_ = present;

    Lanes credits = to_lanes(present_.credits);
    for (auto position = static_cast<u32>(present.now - tokens.size());
         GateInputs& each : inputs.first(tokens.size())) {
      const Lanes rates = to_lanes(kCreditRates) + 1 / real(kFirstCreditTokens + position++);
      finish_inputs(each, credits);
      const Lanes shares = to_lanes(each.shares);
      const Lanes earned = shares / (shares + (kDistrust * static_cast<float>(each.model_probability) + kTiny));
      credits = credits * (1 - rates) + rates * (earned + kLeastCredit);
    }
    store(present_.credits, credits);
  });
}

void DocumentMemory::forget_context() {
  present_.word = present_.after_word = present_.pair_count = present_.copied = present_.match_length = 0;
  present_.after_pair = {};
}

void DocumentMemory::mark() {
  marked_ = present_;
  words_.mark();
  pairs_.mark();
}

void DocumentMemory::take_back() {
  words_.take_back();
  pairs_.take_back();
  present_ = marked_;
}

}  // namespace cnlm

#include "document/memory.hpp"

#include <algorithm>
#include <utility>

#include "util/cpu.hpp"

namespace cnlm {
namespace {

using Quad = float __attribute__((vector_size(4 * sizeof(float))));
using DoubleQuad = double __attribute__((vector_size(4 * sizeof(double))));

// For each guess from words alone: over how many tokens it forgets, and the model's probability at which an
// occurrence counts half. A word that the model expected says little about the document.
constexpr Quad kHorizons{12, 100, 200, 3000};
constexpr Quad kHalfAt{3e-3F, 3e-3F, 3e-5F, 5e-4F};
// What a word's first occurrence counts for, and then any other.
constexpr Quad kFirstAndLater[] = {{1, 0.5F, 1, 0.5F}, {1, 1, 1, 1}};
constexpr LaneArray kCreditRates{0.1F, 0.03F, 0.003F, 0.003F, 0.003F, 0.003F, 0.1F, 0.1F};
// A guess's credit for a token is how much of it it would have, were it trusted so much less than the model.
constexpr float kDistrust = 5;
constexpr u32 kLongestMatch = 32;
constexpr float kTiny = 1e-30F;

// What is left of a weight after some tokens, from a table for the low byte of their number and one for the rest.
class Decay {
 public:
  Decay() {
    for (size_t lane = 0; lane < each.size(); ++lane) {
      double step = each[lane] = 1 - 1 / kHorizons[lane];
      for (const std::span<Quad> table : {std::span<Quad>(low_), std::span<Quad>(high_)}) {
        double left = 1;
        for (Quad& weights : table) {
          weights[lane] = left < 1e-12 ? 0 : static_cast<float>(left);
          left *= step;
        }
        step = left;
      }
    }
  }
  CNLM_INLINE Quad after(u32 tokens) const { return low_[tokens & 255] * high_[std::min(tokens >> 8, kHigh - 1)]; }

  std::array<double, 4> each{};

 private:
  static constexpr u32 kHigh = 1024;

  Quad low_[256]{};
  Quad high_[kHigh]{};
};

const Decay kDecay;  // NOLINT(*-throwing-static-initialization)

CNLM_INLINE Lanes rough_log2_of(const Lanes& value) {
  return to_real(reinterpret_cast<IntLanes>(value) - std::bit_cast<std::int32_t>(1.0F)) * 0x1p-23F;
}

float real(u32 count) { return static_cast<float>(static_cast<std::int32_t>(count)); }
u64 key_of_pair(Word older, Word word) { return u64{older} << 32 | word; }

// `describe` leaves plain numbers in the inputs, a field at a time. This turns them into what they stand for, a row at
// a time, which must wait until those stores have settled.
CNLM_INLINE void finish_inputs(GateInputs& inputs, const Lanes& credits) {
  const auto counts = lanes_at<IntLanes>(inputs.features.data());
  const auto mixed = [](const LaneArray& row, const IntLanes& is_whole) {
    return is_whole ? to_real(lanes_at<IntLanes>(&row)) : to_lanes(row);
  };
  const Lanes others = mixed(inputs.features[1], IntLanes{-1, -1, -1});
  store(inputs.features[0], rough_log2(counts + 1) * Lanes{0.5F, 0.5F, 0.5F, 0.5F, 0.3F, 0.3F, 0.3F, 1} -
                                Lanes{0.8F, 0.3F, 0.8F, 0.3F, 2.4F, 2.7F, 2.7F, 0.7F});
  store(inputs.features[1], rough_log2_of(others + Lanes{1, 1, 1, 1e-7F, 1e-7F, 1e-7F, 0.02F, 0.02F}) *
                                    Lanes{0.4F, 0.6F, 1.5F, 0.2F, 0.25F, 0.25F, 0.5F, 0.5F} +
                                Lanes{-4, -2, -2.5F, 1.3F, 1.5F, 1.5F, 1.5F, 1.5F});
  store(inputs.features[2], rough_log2_of(credits + 0.003F) * 0.8F + 2.8F);
  constexpr IntLanes kCounted{0, 0, 0, 0, 0, -1, -1, -1};
  const Lanes wholes = mixed(inputs.made, kCounted);
  store(inputs.shares, mixed(inputs.shares, kCounted) / (wholes + kTiny));
  store(inputs.made, indicator(wholes > 1e-3F));
}

}  // namespace

DocumentMemory::DocumentMemory(Word begin, Word end)
    : begin_(begin), end_(end), tokens_{{kUnknown, 1, 0.01}}, words_(size_t{1} << 12), pairs_(size_t{1} << 13) {
  present_.credits.fill(0.1F);
  words_[0].key = ~Word{0};  // It stands for no context.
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
  const WordRecord& one = words_[present.word];
  const std::array after_pair{tokens_[present.after_pair[0]].word, tokens_[present.after_pair[1]].word};
  const u32 now = present.now;
  const TokenProbability& last = tokens_[now - 1];
  const TokenProbability& latest = tokens_[present.after_word];
  const TokenProbability& copied = tokens_[present.copied];
  const auto set = [](LaneArray& row, size_t lane, auto value) {
    static_assert(sizeof(value) == sizeof(float));
    std::memcpy(&row[lane], &value, sizeof(value));
    keep_as_loop();  // Or GCC would gather them into a vector, which takes longer.
  };
  const auto set_all = [&](LaneArray& row, size_t lane, auto... values) { (set(row, lane++, values), ...); };
  set_all(inputs.features[0], 0, one.total, present.pair_count, one.types, 3 * u32{after_pair[0] != after_pair[1]},
          now - present.after_word, now - present.after_pair[0], now - present.copied, present.match_length);
  set_all(inputs.features[1], 0, now, present.in_sentence, last.length, static_cast<float>(last.probability),
          static_cast<float>(copied.probability), static_cast<float>(latest.probability), one.likelihood, one.credit);

  // Position 0 holds the unknown word, so it makes no guess.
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

// A match is followed for as long as it holds. Then the latest place of the longest context takes over.
CNLM_INLINE void DocumentMemory::follow_match(Present& present) const {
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
    // Later followers weigh more. The total takes the step as it was rounded, so the shares sum to 1.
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
      const Lanes rates = to_lanes(kCreditRates) + 1 / real(20 + position++);
      finish_inputs(each, credits);
      const Lanes shares = to_lanes(each.shares);
      const Lanes earned = shares / (shares + (kDistrust * static_cast<float>(each.model_probability) + kTiny));
      credits = credits * (1 - rates) + rates * (earned + 1e-9F);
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

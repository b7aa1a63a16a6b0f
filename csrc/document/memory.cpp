#include "document/memory.hpp"

#include <algorithm>
#include <utility>

#include "util/cpu.hpp"
#include "util/hash.hpp"

namespace cnlm {
namespace {

// For each guess from words alone: over how many tokens it forgets, and the model's probability at which an
// occurrence counts half. A word that the model expected says little about the document.
constexpr Row kHorizons{100, 1000, 15, 50, 200, 200, 1000, 5000};
constexpr Row kHalfAt{1e-3F, 1e-3F, 3e-3F, 3e-5F, 3e-5F, 3e-3F, 1e-2F, 1e-4F};
// How much of that a word's first occurrence has.
constexpr Row kFirstTime{1, 0.5F, 1, 1, 1, 0.3F, 0.1F, 0.5F};
constexpr float kFollowerHalfAt = 0.02F;
constexpr Row kCreditRates{0.003F, 0.003F, 0.003F, 0.003F, 0.1F, 0.1F, 0.1F, 0.1F};
constexpr u32 kLongestMatch = 32;
constexpr size_t kGramsAToken = 6;
constexpr size_t kChangesAToken = 9;
constexpr size_t kSlotsAGram = 4;
constexpr float kTiny = 1e-30F;

// What is left of a weight after some tokens, from a table for the low byte of their number and one for the rest.
class Decay {
 public:
  Decay() {
    for (size_t lane = 0; lane < kLanes; ++lane) {
      double step = each[lane] = 1 - 1 / kHorizons[lane];
      for (const std::span<Row> table : {std::span<Row>(low_), std::span<Row>(high_)}) {
        double left = 1;
        for (size_t i = 0; i < table.size(); ++i, left *= step) table[i][lane] = left < 1e-12 ? 0 : static_cast<float>(left);
        step = left;
      }
    }
  }
  CNLM_INLINE Lanes after(u32 tokens) const {
    return to_lanes(low_[tokens & 255]) * to_lanes(high_[std::min<size_t>(tokens >> 8, high_.size() - 1)]);
  }

  std::array<double, kLanes> each{};

 private:
  std::array<Row, 256> low_{};
  std::array<Row, 1024> high_{};
};

const Decay kDecay;  // NOLINT(*-throwing-static-initialization)

CNLM_INLINE Lanes rough_log2_of(const Lanes& value) {
  return to_real(reinterpret_cast<IntLanes>(value) - std::bit_cast<std::int32_t>(1.0F)) * 0x1p-23F;
}

float real(u32 count) { return static_cast<float>(static_cast<std::int32_t>(count)); }
u64 key_of_word(Word word) { return mix(0, word) * kGoldenRatio; }
u64 key_with_skip(u64 key_of_word) { return ~key_of_word; }

}  // namespace

DocumentMemory::DocumentMemory(Word begin, const ClassAffinities* affinities)
    : begin_(begin), affinities_(affinities), tokens_(1), grams_(1), slots_(512), recencies_(1) {
  if (affinities != nullptr) present_.class_totals.resize(affinities->rows_a_class);
  present_.credits.fill(0.1F);
  tokens_[0] = {kUnknown, 1, 0.01};
}

std::vector<Word> DocumentMemory::words() const {
  std::vector<Word> all;
  for (const Recency& recency : std::span(recencies_).subspan(1)) all.push_back(recency.word);
  return all;
}

void DocumentMemory::describe(Clues& clues) const {
  const Gram& one = grams_[present_.contexts[0]];
  const Gram& two = grams_[present_.contexts[1]];
  const Gram& three = grams_[present_.contexts[2]];
  const Gram& skipping = grams_[present_.contexts[kSkipping]];
  const auto now = static_cast<u32>(tokens_.size());
  const SeenToken& last = tokens_.back();
  const SeenToken& copied = tokens_[present_.copied];
  const auto& totals = present_.recency_totals;
  const auto age = [&](const Gram& gram) { return now - gram.last_follower; };
  const auto signed_lanes = [](auto... values) { return IntLanes{static_cast<std::int32_t>(values)...}; };

  const IntLanes counts = signed_lanes(one.total, two.total, three.total, skipping.total, one.types, two.types,
                                       three.types, skipping.types);
  const IntLanes spans = signed_lanes(age(one), age(two), age(three), now - present_.copied, now,
                                      present_.context_length, last.length, present_.match_length);
  const Lanes means = (Lanes{one.likelihood, two.likelihood, three.likelihood, skipping.likelihood, one.credit,
                             two.credit, three.credit, skipping.credit} +
                       0.02F) /
                      (to_real(CNLM_SHUFFLE(counts, counts, 0, 1, 2, 3, 0, 1, 2, 3)) + 0.2F);
  const Lanes others{static_cast<float>(last.probability),
                     static_cast<float>(copied.probability),
                     static_cast<float>(tokens_[one.last_follower].probability),
                     static_cast<float>(tokens_[now - std::min(now, 2U)].probability),
                     (present_.suited_totals[0] + 0.1F) / (static_cast<float>(totals[0]) + 0.1F) * 0.03F,
                     static_cast<float>(totals[3]) * 0.01F,
                     affinities_ == nullptr ? 0.004F : 0.03F,
                     real(tokens_[one.last_follower].length) * 0.01F};
  store(clues.features[0], rough_log2(counts + 1) * 0.5F - 0.5F);
  store(clues.features[1], rough_log2(spans + 1) * Lanes{0.3F, 0.3F, 0.3F, 0.3F, 0.4F, 0.6F, 1.5F, 1} -
                               Lanes{2.4F, 2.7F, 2.7F, 2.7F, 4, 2, 2.5F, 0.7F});
  store(clues.features[2], rough_log2_of(means) * 0.6F + 2);
  store(clues.features[3], rough_log2_of(others + 1e-7F) * Lanes{0.2F, 0.25F, 0.25F, 0.2F, 1, 0.7F, 0.7F, 1.5F} +
                               Lanes{1.3F, 1.5F, 1.5F, 1.3F, 5, 3.5F, 4.5F, 8.5F});
  store(clues.features[4], rough_log2_of(to_lanes(present_.credits) + 0.003F) * 0.8F + 2.8F);

  for (size_t lane = 0; lane < kLanes; ++lane) clues.made[0][lane] = totals[lane] > 1e-3 ? 1 : 0;
  store(clues.made[1], indicator(signed_lanes(one.total, two.total, three.total, skipping.total, one.total, two.total,
                                              one.total, present_.match_length > 0 && is_guessed(copied.word)) > 0));
}

Row DocumentMemory::recency_of(const Gram& unigram) const {
  const Recency& recency = recencies_[unigram.recency];
  Row weights;
  store(weights, to_lanes(recency.weights) * kDecay.after(static_cast<u32>(tokens_.size()) - recency.position));
  return weights;
}

Guesses DocumentMemory::shares_of(Word word, const Gram& unigram, const std::array<u32, kContexts>& followers) const {
  Lanes weights = to_lanes(recency_of(unigram));
  if (affinities_ != nullptr) {
    const float ratio =
        affinities_->after(class_of(tokens_.back().word))[class_of(word) / kLanes][class_of(word) % kLanes];
    weights *= IntLanes{0, 1, 2, 3, 4, 5, 6, 7} < int{kByClass} ? Lanes{} + ratio : Lanes{} + 1;
  }
  const auto follower = [&](size_t i) -> const Gram& { return grams_[followers[i]]; };
  const auto context = [&](size_t i) -> const Gram& { return grams_[present_.contexts[i]]; };
  const auto total = [&](size_t i) { return static_cast<float>(context(i).total_weight); };
  const auto is_at = [&](u32 position) { return tokens_[position].word == word && is_guessed(word) ? 1.0F : 0.0F; };
  const Lanes parts{follower(0).weight,
                    follower(1).weight,
                    follower(2).weight,
                    follower(3).weight,
                    real(follower(0).count),
                    real(follower(1).count),
                    is_at(context(0).last_follower),
                    is_at(present_.copied)};
  const Lanes wholes{total(0), total(1), total(2), total(3), real(context(0).total), real(context(1).total), 1, 1};
  Guesses shares;
  store(shares[0], weights / (to_lanes(present_.suited_totals) + kTiny));
  store(shares[1], parts / (wholes + kTiny));
  return shares;
}

Guesses DocumentMemory::shares_of(Word word) const {
  std::array<u32, kContexts> followers{};
  for (size_t i = 0; i < kContexts; ++i) followers[i] = slots_[slot_of(key_after(i, word))];
  return shares_of(word, grams_[slots_[slot_of(key_of_word(word))]], followers);
}

void DocumentMemory::prefetch(std::span<const SeenToken> tokens) const {
  std::array<u64, kContexts> contexts{};
  for (size_t i = 0; i < kContexts; ++i) contexts[i] = grams_[present_.contexts[i]].key;
  u64 next_skipping = grams_[present_.next_skipping].key;
  for (const SeenToken& token : tokens) {
    const auto after = [&](size_t i) { return mix(contexts[i], token.word); };
    const std::array keys{key_of_word(token.word), after(0), after(1), after(2), after(kSkipping)};
    for (const u64 key : keys) prefetch_line(&slots_[scale_hash(key, slots_.size())]);
    contexts = {keys[0], keys[1], keys[2], std::exchange(next_skipping, key_with_skip(keys[0]))};
  }
}

void DocumentMemory::add(std::span<const SeenToken> tokens, std::span<Clues> clues) {
  make_room(tokens.size());
  on_best_cpu([&] {
    prefetch(tokens);
    for (size_t i = 0; i < tokens.size(); ++i) add(tokens[i], clues[i]);
  });
}

void DocumentMemory::add(const SeenToken& token, Clues& clues) {
  describe(clues);
  const Word word = token.word;
  const u64 key = key_of_word(word);
  const u32 unigram = find_or_add(key, 2);
  const u32 skipping = unigram + 1;
  grams_[skipping].key = key_with_skip(key);
  std::array<u32, kContexts> followers{};
  for (size_t i = 0; i < kContexts; ++i)
    followers[i] = present_.contexts[i] == kNothing ? kNothing : find_or_add(key_after(i, word));
  clues.shares = shares_of(word, grams_[unigram], followers);
  clues.model_probability = token.probability;

  const auto probability = static_cast<float>(token.probability);
  for (size_t lane = 0; lane < kLanes; ++lane) present_.recency_totals[lane] *= kDecay.each[lane];
  Row added{};
  if (is_guessed(word)) {
    // How much of the token each guess would have, were it trusted a fifth as much as the model.
    const Lanes by_context = to_lanes(clues.shares[1]) / (to_lanes(clues.shares[1]) + 5 * probability + kTiny);
    const float by_word = clues.shares[0][4] / (clues.shares[0][4] + 5 * probability + kTiny);
    const Lanes credits{by_word, by_context[0], by_context[1], by_context[7],
                        by_word, by_context[0], by_context[1], by_context[7]};
    const Lanes rates = to_lanes(kCreditRates) + 1 / real(static_cast<u32>(tokens_.size()) + 20);
    store(present_.credits, to_lanes(present_.credits) + rates * (credits - to_lanes(present_.credits)));

    const float surprise = 0.02F + kFollowerHalfAt / (kFollowerHalfAt + probability);
    for (size_t i = 0; i < kContexts; ++i) {
      if (followers[i] == kNothing) continue;
      Gram& context = to_change(present_.contexts[i]);
      Gram& follower = to_change(followers[i]);
      // Later followers weigh more. The total takes the step as it was rounded, so the shares sum to 1.
      const float weight = follower.weight + surprise * real(++context.total);
      context.total_weight += double{weight} - follower.weight;
      follower.weight = weight;
      context.types += follower.count++ == 0 ? 1 : 0;
      context.last_follower = static_cast<u32>(tokens_.size());
      context.likelihood += probability;
      context.credit += by_context[i];
    }
    added = note_recency(token, to_change(unigram));
  }
  note_classes(word, added);
  tokens_.push_back(token);
  present_.contexts = {unigram, followers[0], followers[1], std::exchange(present_.next_skipping, skipping)};
  ++present_.context_length;
  follow_match(word);
}

Row DocumentMemory::note_recency(const SeenToken& token, Gram& unigram) {
  Lanes added = to_lanes(kHalfAt) / (to_lanes(kHalfAt) + static_cast<float>(token.probability));
  const Lanes left = to_lanes(recency_of(unigram));
  if (unigram.recency == kNothing) {
    added *= to_lanes(kFirstTime);
    unigram.recency = static_cast<u32>(recencies_.size());
    recencies_.push_back({{}, 0, token.word});
  } else if (unigram.recency < marked_recencies_) {
    old_recencies_.emplace_back(unigram.recency, recencies_[unigram.recency]);
  }
  Recency& recency = recencies_[unigram.recency];
  store(recency.weights, left * kDecay.after(1) + added);
  recency.position = static_cast<u32>(tokens_.size()) + 1;
  for (size_t lane = 0; lane < kLanes; ++lane) present_.recency_totals[lane] += added[lane];
  Row row;
  store(row, added);
  return row;
}

void DocumentMemory::note_classes(Word word, const Row& added) {
  for (size_t lane = 0; lane < kLanes; ++lane)
    present_.suited_totals[lane] = static_cast<float>(present_.recency_totals[lane]);
  if (affinities_ == nullptr) return;
  const size_t own = class_of(word);
  const auto ratios = affinities_->after(own);
  const auto totals = std::span(present_.class_totals);
  // Two sums for each, so that an addition need not wait for the last.
  Lanes sums[2][kByClass]{};
  const auto add_row = [&](size_t row, size_t sum) {
    for (size_t i = 0; i < kByClass; ++i) sums[sum][i] += to_lanes(totals[row][i]) * to_lanes(ratios[row]);
  };
  for (size_t row = 0; row + 1 < ratios.size(); row += 2) {
    add_row(row, 0);
    add_row(row + 1, 1);
  }
  if (ratios.size() % 2 == 1) add_row(ratios.size() - 1, 0);
  for (size_t i = 0; i < kByClass; ++i) {
    float& scale = present_.class_scales[i];
    scale *= static_cast<float>(kDecay.each[i]);
    const Lanes sum = sums[0][i] + sums[1][i];
    present_.suited_totals[i] =
        scale * (((sum[0] + sum[4]) + (sum[2] + sum[6])) + ((sum[1] + sum[5]) + (sum[3] + sum[7]))) +
        added[i] * ratios[own / kLanes][own % kLanes];
    totals[own / kLanes][i][own % kLanes] += added[i] / scale;
    if (scale < 0.5F) {
      // Keeps a total from becoming so small that arithmetic on it is slow.
      constexpr float kFloor = 1e-20F;
      for (auto& rows : totals) store(rows[i], to_lanes(rows[i]) * scale + kFloor);
      scale = 1;
    }
  }
}

// A match is followed for as long as it holds. Then the latest place of the longest context takes over.
void DocumentMemory::follow_match(Word word) {
  const bool holds = present_.match_length > 0 && tokens_[present_.copied].word == word;
  if (holds && present_.match_length >= 3) {
    ++present_.copied;
    present_.match_length = std::min(present_.match_length + 1, kLongestMatch);
    return;
  }
  u32 length = 3;
  while (length > 0 && grams_[present_.contexts[length - 1]].total == 0) --length;
  const u32 copied = length == 0 ? 0 : grams_[present_.contexts[length - 1]].last_follower;
  while (length >= 3 && length < std::min(kLongestMatch, copied - 1) &&
         tokens_[copied - 1 - length].word == tokens_[tokens_.size() - 1 - length].word)
    ++length;
  present_.copied = copied;
  present_.match_length = length;
}

void DocumentMemory::begin_sentence() { present_.context_length = 0; }

void DocumentMemory::forget_context() {
  present_.contexts = {};
  present_.next_skipping = kNothing;
  present_.copied = present_.match_length = 0;
}

u64 DocumentMemory::key_after(size_t context, Word word) const {
  return mix(grams_[present_.contexts[context]].key, word);
}

size_t DocumentMemory::slot_of(u64 key) const {
  for (size_t i = scale_hash(key, slots_.size());; i = (i + 1) & (slots_.size() - 1)) {
    if ((slots_[i] == kNothing) | (grams_[slots_[i]].key == key)) return i;
  }
}

u32 DocumentMemory::find_or_add(u64 key, u32 records) {
  u32& slot = slots_[slot_of(key)];
  const u32 is_new = -u32{slot == kNothing};
  std::fill_n(&grams_[gram_count_], records, Gram{});
  grams_[gram_count_].key = key;
  slot |= gram_count_ & is_new;
  gram_count_ += records & is_new;
  return slot;
}

DocumentMemory::Gram& DocumentMemory::to_change(u32 gram) {
  old_grams_[old_gram_count_] = {gram, grams_[gram]};
  old_gram_count_ += gram < marked_grams_ ? 1 : 0;
  return grams_[gram];
}

void DocumentMemory::make_room(size_t tokens) {
  const size_t grams = gram_count_ + kGramsAToken * tokens;
  grams_.resize(std::max(grams_.size(), grams));
  old_grams_.resize(std::max(old_grams_.size(), old_gram_count_ + kChangesAToken * tokens));
  if (kSlotsAGram * grams > slots_.size()) {
    slots_.assign(std::max(std::bit_ceil(kSlotsAGram * grams), 4 * slots_.size()), kNothing);
    // No two have the same key, so the first free slot will do.
    for (u32 gram = 1; gram < gram_count_; ++gram) {
      size_t i = scale_hash(grams_[gram].key, slots_.size());
      while (slots_[i] != kNothing) i = (i + 1) & (slots_.size() - 1);
      slots_[i] = gram;
    }
  }
}

void DocumentMemory::mark() {
  marked_ = present_;
  marked_tokens_ = tokens_.size();
  marked_grams_ = gram_count_;
  marked_recencies_ = recencies_.size();
  old_gram_count_ = 0;
  old_recencies_.clear();
}

// Last first, so that no slot is freed from under a later one.
void DocumentMemory::take_back() {
  while (gram_count_ > marked_grams_) slots_[slot_of(grams_[--gram_count_].key)] = kNothing;
  while (old_gram_count_ > 0) {
    const auto& [gram, old] = old_grams_[--old_gram_count_];
    grams_[gram] = old;
  }
  for (; !old_recencies_.empty(); old_recencies_.pop_back())
    recencies_[old_recencies_.back().first] = old_recencies_.back().second;
  recencies_.resize(marked_recencies_);
  tokens_.resize(marked_tokens_);
  present_ = marked_;
}

}  // namespace cnlm

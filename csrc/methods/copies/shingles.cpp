#include "methods/copies/shingles.hpp"

#include "methods/copies/copies.hpp"
#include "util/hash.hpp"

namespace cnlm {
namespace {

// Information is held in whole units, this many to a bit, so that the sum over a sliding window is exact.
constexpr double kShingleUnitsPerBit = 256;
// A shingle has this multiple of log2(rows) bits: about four words of prose, so that near copies share many.
constexpr double kShingleTimesChance = 1.3;
// A stretch is a copy if shingles of the set cover this share of it.
constexpr double kLeastShareOfCopy = 0.3;

// Returns the part of a hash that a slot holds. It is never 0, which marks an empty slot.
u32 fingerprint(u64 hash) { return static_cast<u32>(hash) | 1; }

}  // namespace

// A word's information is its surprisal with no context, scaled so that the mean is what was measured in context.
ShingleSet::ShingleSet(const Text& text, const Training& training, size_t most_tokens)
    : text_(text), information_(training.index.vocabulary().size()), slots_(most_tokens + most_tokens / 2 + 1) {
  const Index& index = training.index;
  const double text_bits = rough_bits(index.rows());
  const auto count_of = [&](Word word) { return word == kBegin ? 0 : index.rows_of(word).size(); };
  const auto surprisal = [&](Word word) { return text_bits - rough_bits(std::max<u64>(count_of(word), 1)); };
  double entropy = 0;
  for (Word word = 0; word < information_.size(); ++word)
    entropy += surprisal(word) * static_cast<double>(count_of(word)) / static_cast<double>(index.predicted_tokens());
  const double scale = kShingleUnitsPerBit * std::min(1.0, training.repetition.bits_per_token / entropy);
  for (Word word = 0; word < information_.size(); ++word)
    information_[word] = static_cast<u32>(scale * surprisal(word));
  shingle_information_ = static_cast<u32>(kShingleUnitsPerBit * kShingleTimesChance * text_bits);

  for (u64 power = 1; powers_.size() <= kLongestStretch; power *= kGoldenRatio) powers_.push_back(power);
}

void ShingleSet::insert(size_t begin, size_t end) {
  list_shingles(begin, end);
  for (const Shingle& shingle : shingles_) slot_of(shingle.hash) = fingerprint(shingle.hash);
}

bool ShingleSet::has_copy_of(size_t begin, size_t end) {
  list_shingles(begin, end);
  size_t covered = 0;
  for (size_t covered_to = begin; const Shingle& shingle : shingles_) {
    if (slot_of(shingle.hash) == 0) continue;
    covered += shingle.end - std::max(shingle.begin, covered_to);
    covered_to = shingle.end;
  }
  return static_cast<double>(covered) >= kLeastShareOfCopy * static_cast<double>(end - begin);
}

// The hash of a run is a polynomial in its tokens, so it follows from the hashes of two prefixes.
void ShingleSet::list_shingles(size_t begin, size_t end) {
  shingles_.clear();
  prefix_hashes_.assign(1, 0);
  const auto add = [&](size_t first, size_t past) {
    const u64 hash = mix(prefix_hashes_[past - begin] - prefix_hashes_[first - begin] * powers_[past - first], 0);
    prefetch_line(&slots_[scale_hash(hash, slots_.size())]);
    shingles_.push_back({hash, first, past});
  };
  u32 information = 0;
  for (size_t first = begin, last = begin; last < end; ++last) {
    prefix_hashes_.push_back(prefix_hashes_.back() * kGoldenRatio + mix(text_[last], 0));
    information += information_[text_[last]];
    while (information >= shingle_information_ + information_[text_[first]])
      information -= information_[text_[first++]];
    if (information >= shingle_information_) add(first, last + 1);
  }
  if (shingles_.empty()) add(begin, end);
}

u32& ShingleSet::slot_of(u64 hash) {
  size_t place = scale_hash(hash, slots_.size());
  while (slots_[place] != 0 && slots_[place] != fingerprint(hash)) place = place + 1 == slots_.size() ? 0 : place + 1;
  return slots_[place];
}

std::vector<bool> find_originals(const Text& text, const Training& training) {
  constexpr size_t kStretchesPerReport = 4096;
  std::vector<bool> is_original;
  ShingleSet originals(text, training, text.size());
  for_each_stretch(text, [&](size_t begin, size_t end) {
    if (is_original.size() % kStretchesPerReport == 0) training.runner.report("looking for copies", begin, text.size());
    is_original.push_back(!originals.has_copy_of(begin, end));
    if (is_original.back()) originals.insert(begin, end);
  });
  return is_original;
}

}  // namespace cnlm

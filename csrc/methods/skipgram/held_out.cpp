#include "methods/skipgram/held_out.hpp"

#include <algorithm>

#include "methods/copies/shingles.hpp"
#include "methods/skipgram/spliced_lines.hpp"
#include "util/random.hpp"

namespace cnlm {
namespace {

// About this many tokens are held out at most, since more gain little.
constexpr size_t kEnoughTokens = 200'000;

// Picks evenly spaced blocks from a run of stretches that has `tokens` tokens. The blocks come to an eighth of them, or
// to about `enough` if that is fewer.
class Blocks {
 public:
  Blocks(size_t tokens, size_t enough)
      : block_(std::clamp<size_t>(tokens / kFewestBlocks, 1, kLongestBlock)),
        period_(std::max<size_t>(kShortestPeriod, tokens / enough)) {}

  // Moves past the next stretch, of `size` tokens, and returns whether it begins in a picked block.
  bool picks_next(size_t size) { return std::exchange(position_, position_ + size) / block_ % period_ == period_ / 2; }

 private:
  // The run is cut into at least kFewestBlocks blocks if it has that many tokens, each of at most kLongestBlock tokens.
  static constexpr size_t kFewestBlocks = 200;
  static constexpr size_t kLongestBlock = 2500;
  // At most one block in this many is picked.
  static constexpr size_t kShortestPeriod = 8;

  size_t block_;   // The tokens in a block.
  size_t period_;  // One block in this many is picked.
  size_t position_ = 1;
};

// Says whether a stretch is counted, fitted on, both or neither.
enum class Role : u8 {
  kCounted,      // Counted, and not fitted on.
  kNew,          // Fitted on, and not counted. Its copies are not counted either.
  kCopyOfNew,    // Neither fitted on nor counted.
  kCopy,         // Fitted on, and not counted, though its copies are.
  kCountedCopy,  // Fitted on and counted too, since text that repeats may well be scored again.
};

// Returns the role of each stretch of a text that is not repetitive: kNew in the picked blocks, and otherwise kCounted.
std::vector<Role> roles_in_plain_text(const Text& text) {
  std::vector<Role> roles;
  Blocks blocks(text.size(), kEnoughTokens);
  for_each_stretch(text, [&](size_t begin, size_t end) {
    roles.push_back(blocks.picks_next(end - begin) ? Role::kNew : Role::kCounted);
  });
  return roles;
}

// Returns the role of each stretch of a repetitive text. Blocks are picked among the originals and among the copies
// separately, since either may be a tiny part of the text.
std::vector<Role> roles_in_repetitive_text(const Text& text, const std::vector<bool>& is_original,
                                           const Training& training) {
  size_t original_tokens = 0;
  for_each_numbered_stretch(text, [&](size_t stretch, size_t begin, size_t end) {
    original_tokens += is_original[stretch] ? end - begin : 0;
  });
  const size_t copied_tokens = text.size() - original_tokens;
  const size_t enough_copies = kEnoughTokens * std::min(copied_tokens, text.size() / 2) / text.size();

  std::vector<Role> roles(is_original.size(), Role::kCounted);
  Blocks of_originals(original_tokens, kEnoughTokens - enough_copies);
  size_t new_tokens = 0;
  for_each_numbered_stretch(text, [&](size_t stretch, size_t begin, size_t end) {
    if (!is_original[stretch] || !of_originals.picks_next(end - begin)) return;
    roles[stretch] = Role::kNew;
    new_tokens += end - begin;
  });
  ShingleSet of_new(text, training, new_tokens);
  for_each_numbered_stretch(text, [&](size_t stretch, size_t begin, size_t end) {
    if (roles[stretch] == Role::kNew) of_new.insert(begin, end);
  });

  constexpr size_t kStretchesPerReport = 4096;
  Blocks of_copies(copied_tokens, enough_copies + 1);
  Random random(0);
  for_each_numbered_stretch(text, [&](size_t stretch, size_t begin, size_t end) {
    if (stretch % kStretchesPerReport == 0) training.runner.report("holding out", begin, text.size());
    if (is_original[stretch]) return;
    if (of_copies.picks_next(end - begin)) roles[stretch] = random.below(2) == 0 ? Role::kCopy : Role::kCountedCopy;
    if (of_new.has_copy_of(begin, end)) roles[stretch] = Role::kCopyOfNew;
  });
  return roles;
}

// Returns the weight of a held-out copy's token, where a new token weighs 1. It is 1, or less if the copies would
// otherwise outweigh the new text.
float weight_of_copies(const Text& text, const std::vector<Role>& roles, const Repetition& repetition) {
  double new_tokens = 0;
  double copied_tokens = 0;
  for_each_numbered_stretch(text, [&](size_t stretch, size_t begin, size_t end) {
    const auto tokens = static_cast<double>(end - begin);
    if (roles[stretch] == Role::kNew) new_tokens += tokens;
    if (roles[stretch] == Role::kCopy || roles[stretch] == Role::kCountedCopy) copied_tokens += tokens;
  });
  // The copies may always weigh this much in all. A text of very few originals may have none held out, and must still
  // have something to fit on.
  constexpr double kLeastWeightOfAll = 300;
  const double most = std::max(kLeastWeightOfAll, new_tokens / repetition.weight_of_new_text());
  return static_cast<float>(copied_tokens > most ? most / copied_tokens : 1);
}

}  // namespace

HeldOut hold_out(const Text& text, const std::vector<bool>& is_original, const Training& training) {
  const std::vector<Role> roles =
      is_original.empty() ? roles_in_plain_text(text) : roles_in_repetitive_text(text, is_original, training);
  HeldOut held_out;
  held_out.rest = keep_stretches(
      text, [&](size_t stretch) { return roles[stretch] == Role::kCounted || roles[stretch] == Role::kCountedCopy; });
  if (!is_original.empty()) {
    held_out.originals_of_rest =
        keep_stretches(text, [&](size_t stretch) { return is_original[stretch] && roles[stretch] == Role::kCounted; });
  }

  const float of_copies = weight_of_copies(text, roles, training.repetition);
  double total_weight = 0;
  for_each_numbered_stretch(text, [&](size_t stretch, size_t begin, size_t end) {
    if (roles[stretch] == Role::kCounted || roles[stretch] == Role::kCopyOfNew) return;
    held_out.passages.push_back({passage_at(text, begin, end), roles[stretch] == Role::kNew ? 1 : of_copies});
    total_weight += held_out.passages.back().weight * static_cast<double>(end - begin);
  });
  if (training.repetition.is_closed()) add_spliced_lines(text, training.repetition, total_weight, held_out.passages);
  Random(0).shuffle(std::span(held_out.passages));
  return held_out;
}

}  // namespace cnlm

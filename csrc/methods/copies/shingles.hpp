// Tells which stretches of the training text are copies of which others, quickly enough to go through all of it.
//
// A shingle is the shortest run of tokens that ends at a position and is too informative to recur by chance. A stretch
// with less information than that is one shingle. Shingles are compared by their hashes.
#pragma once

#include <vector>

#include "methods/method.hpp"
#include "util/buffer.hpp"

namespace cnlm {

// A hash set of the shingles of some stretches of the training text. A stretch is given as positions [begin, end), as
// by `for_each_stretch`.
class ShingleSet {
 public:
  // Makes an empty set with room for stretches of `most_tokens` tokens in all, at up to 6 bytes a token. `text` is the
  // text of `training.index`, and must outlive the set.
  ShingleSet(const Text& text, const Training& training, size_t most_tokens);

  // Adds the shingles of a stretch to the set.
  void insert(size_t begin, size_t end);
  // Returns whether enough of a stretch is covered by shingles in the set to call the stretch a copy.
  bool has_copy_of(size_t begin, size_t end);

 private:
  // A shingle's hash, and its positions [begin, end) in the text.
  struct Shingle {
    u64 hash;
    size_t begin;
    size_t end;
  };

  // Sets `shingles_` to those of a stretch, in order of position, and prefetches their slots.
  void list_shingles(size_t begin, size_t end);
  // Returns the slot that holds the hash's fingerprint, or else the empty slot where it belongs.
  u32& slot_of(u64 hash);

  const Text& text_;
  std::vector<u32> information_;    // Each word's information, in fixed point.
  u32 shingle_information_;         // The information that makes a shingle, in the same units.
  Buffer<u32> slots_;               // A hash table of fingerprints, with linear probing.
  std::vector<Shingle> shingles_;   // The shingles of the last stretch that was listed.
  std::vector<u64> prefix_hashes_;  // The hash of each prefix of that stretch.
  std::vector<u64> powers_;         // The powers of the polynomial hash's multiplier.
};

// Returns, for each stretch of `text` in order, whether it is an original: not a copy of earlier originals. `text` is
// the text of `training.index`.
std::vector<bool> find_originals(const Text& text, const Training& training);

}  // namespace cnlm

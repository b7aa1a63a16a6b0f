// Tells which stretches of the training text are copies of which others, quickly enough to go through all of it.
//
// A shingle is the shortest run of tokens that ends at a position and is too informative to recur by chance. A stretch
// with less information than that is one shingle. Shingles are compared by their hashes.
#pragma once

#include <vector>

#include "methods/method.hpp"
#include "util/buffer.hpp"

namespace cnlm {

// The shingles of some stretches. A stretch is given as positions [begin, end), as by `for_each_stretch`.
class ShingleSet {
 public:
  // `text` is that of the training's index, and must outlive this. There is room for stretches of `most_tokens` in all,
  // at up to 6 bytes each.
  ShingleSet(const Text& text, const Training& training, size_t most_tokens);

  void insert(size_t begin, size_t end);
  // Whether enough of a stretch lies within shingles of this set to call it a copy.
  bool has_copy_of(size_t begin, size_t end);

 private:
  struct Shingle {
    u64 hash;
    size_t begin;
    size_t end;
  };

  void list_shingles(size_t begin, size_t end);
  // The slot that has the hash, or else the empty one where it belongs.
  u32& slot_of(u64 hash);

  const Text& text_;
  std::vector<u32> information_;  // Of each word, in the same units as the next.
  u32 shingle_information_;
  Buffer<u32> slots_;
  std::vector<Shingle> shingles_;  // Of one stretch.
  std::vector<u64> prefix_hashes_;
  std::vector<u64> powers_;
};

// Says for each stretch of the text, in order, whether it is an original: not a copy of earlier originals.
std::vector<bool> find_originals(const Text& text, const Training& training);

}  // namespace cnlm

// Turns text into word ids in three sweeps, so that no branch depends on a word's length and the cache
// misses of all the words overlap.

namespace encoding {

inline constexpr size_t kBlockBytes = 64;
inline constexpr size_t kPieceBytes = WordLookup::kPieceBytes;

// Writes where each token starts and ends, and returns the number of tokens.
inline size_t find_tokens(const char* letters, size_t size, Scratch<u64>& bounds) {
  constexpr size_t kStep = 8;
  size_t count = 0;
  u64 space_before = 1;
  for (size_t block = 0; block <= size; block += kBlockBytes) {
    const u64 spaces = space_bits(letters + block);
    u64 changes = spaces ^ (spaces << 1 | space_before);
    space_before = spaces >> 63;
    u64* next = bounds.with_room(count + kBlockBytes) + count;
    count += static_cast<size_t>(std::popcount(changes));
    for (; changes != 0; next += kStep) {
#pragma GCC unroll 8
      for (size_t i = 0; i < kStep; ++i) {
        next[i] = block + static_cast<size_t>(std::countr_zero(changes | u64{1} << 63));
        changes &= changes - 1;
      }
    }
  }
  return count / 2;
}

// WordLookup::hash_of, for a word that can be read past its end.
inline u64 hash_word(const char* word, size_t size) {
  static constexpr u64 kOnesThenZeros[] = {~u64{0}, ~u64{0}, 0, 0};
  if (size > kPieceBytes) [[unlikely]] {
    return WordLookup::hash_of({word, size});
  }
  const char* mask = reinterpret_cast<const char*>(kOnesThenZeros) + kPieceBytes - size;
  return WordLookup::hash_piece(size * kGoldenRatio, load<u64>(word) & load<u64>(mask),
                                load<u64>(word + 8) & load<u64>(mask + 8));
}

inline void encode(const Tables& tables, std::string_view text, Workspace& work) {
  char* const letters = work.letters.with_room(text.size() + kBlockBytes);
  std::ranges::copy(text, letters);
  std::memset(letters + text.size(), ' ', kBlockBytes);
  const size_t count = find_tokens(letters, text.size(), work.hashes);

  u64* const hashes = work.hashes.data();
  for (size_t i = 0; i < count; ++i) {
    hashes[i] = hash_word(letters + hashes[2 * i], hashes[2 * i + 1] - hashes[2 * i]);
    tables.words.prefetch(hashes[i]);
  }
  work.tokens.resize(work.tokens.size() + count);
  Word* const words = work.tokens.data() + work.tokens.size() - count;
  for (size_t i = 0; i < count; ++i) tables.unigrams.prefetch(words[i] = tables.words.find(hashes[i]));
}

}  // namespace encoding

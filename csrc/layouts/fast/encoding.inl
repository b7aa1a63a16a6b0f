// Turns text into word ids in two sweeps, so that no branch depends on a word's length and the cache
// misses of all the words overlap.

namespace encoding {

inline constexpr size_t kBlockBytes = 64;
inline constexpr size_t kPieceBytes = WordLookup::kPieceBytes;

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

// Appends the hashes of a text's words, leaves room for two more, and returns the new count.
inline size_t hash_words(const Tables& tables, std::string_view text, size_t count, Workspace& work) {
  char* const letters = work.letters.with_room(text.size() + kBlockBytes);
  if (!text.empty()) std::memcpy(letters, text.data(), text.size());
  std::memset(letters + text.size(), 0, kBlockBytes);
  letters[text.size()] = ' ';

  const char* start = letters;
  for (const char* block = letters; block <= letters + text.size(); block += kBlockBytes) {
    u64* const hashes = work.hashes.with_room(count + kBlockBytes);
    for (u64 spaces = space_bits(block); spaces != 0; spaces &= spaces - 1) {
      const char* const end = block + std::countr_zero(spaces);
      if (end != start) [[likely]] {
        tables.words.prefetch(hashes[count++] = hash_word(start, static_cast<size_t>(end - start)));
      }
      start = end + 1;
    }
  }
  return count;
}

inline void encode(const Tables& tables, std::span<const std::string_view> sentences, bool begin, Workspace& work) {
  size_t* const ends = work.sentence_ends.with_room(sentences.size());
  work.hashes.with_room(1);
  size_t count = 0;
  for (size_t i = 0; i < sentences.size(); ++i) {
    work.hashes[count] = tables.words.begin_hash();
    count = hash_words(tables, sentences[i], count + begin, work);
    work.hashes[count] = tables.words.end_hash();
    ends[i] = ++count;
  }
  work.tokens.resize(count);
  Word* const words = work.tokens.data();
  const u64* const hashes = work.hashes.data();
  for (size_t i = 0; i < count; ++i) tables.unigrams.prefetch(words[i] = tables.words.find(hashes[i]));
}

}  // namespace encoding

// Turns text into word ids in two sweeps, so that no branch depends on a word's length and the cache
// misses of all the words overlap.

namespace encoding {

template <class Context>
void encode(const Tables<Context>& tables, std::span<const std::string_view> sentences, bool begin, Workspace& work) {
  size_t* const ends = work.sentence_ends.with_room(sentences.size());
  work.hashes.with_room(1);
  size_t count = 0;
  for (size_t i = 0; i < sentences.size(); ++i) {
    work.hashes[count] = tables.words.begin_hash();
    count = hash_padded_words<space_bits>(sentences[i], work.letters, work.hashes, count + begin,
                                          [&](PaddedWord word) { return tables.words.aim_at(word); });
    work.hashes[count] = tables.words.end_hash();
    ends[i] = ++count;
  }
  work.tokens.resize(count);
  Word* const words = work.tokens.data();
  const u64* const hashes = work.hashes.data();
  for (size_t i = 0; i < count; ++i) tables.unigrams.prefetch(words[i] = tables.words.find(hashes[i]));
}

}  // namespace encoding

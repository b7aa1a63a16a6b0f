// Turns text into word ids in two sweeps, so that no branch depends on a word's length and the cache
// misses of all the words overlap.

namespace encoding {

template <class Context>
void encode(const FastLayout<Context>& tables, std::span<const std::string_view> sentences, bool begin,
            Workspace& work) {
  auto& space = work.get<TokenSpace>();
  auto& spare = work.get<MatchSpace>();
  size_t* const ends = space.sentence_ends.with_room(sentences.size());
  spare.word_hashes.with_room(1);
  size_t count = 0;
  for (size_t i = 0; i < sentences.size(); ++i) {
    spare.word_hashes[count] = tables.words.begin_hash();
    count = hash_padded_words<space_bits>(sentences[i], spare.padded_text, spare.word_hashes, count + begin,
                                          [&](PaddedWord word) { return tables.words.hash_and_prefetch(word); });
    spare.word_hashes[count] = tables.words.end_hash();
    ends[i] = ++count;
  }
  space.tokens.resize(count);
  Word* const words = space.tokens.data();
  const u64* const hashes = spare.word_hashes.data();
  for (size_t i = 0; i < count; ++i) tables.unigrams.prefetch(words[i] = tables.words.find(hashes[i]));
}

}  // namespace encoding

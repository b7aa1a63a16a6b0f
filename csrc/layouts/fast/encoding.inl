// Turns text into word ids with the fast layout's hash table of words.
//
// kernels.inl includes this file in a processor's namespace. It needs fast_layout.hpp, fast_state.hpp,
// scoring/id_scorer.hpp, and that namespace's `space_bits` from simd/search.hpp.

namespace encoding {

// Does the work of IdScorer::encode: sets the TokenSpace's `tokens` and `sentence_ends`. One sweep hashes the words and
// prefetches their slots, and a second looks them up, so that no branch depends on a word's length and the cache misses
// of all the words overlap.
template <class Context>
void encode(const FastLayout<Context>& layout, std::span<const std::string_view> sentences, bool begin,
            Workspace& work) {
  auto& space = work.get<TokenSpace>();
  auto& spare = work.get<MatchSpace>();
  size_t* const ends = space.sentence_ends.with_room(sentences.size());
  spare.word_hashes.with_room(1);
  size_t count = 0;
  for (size_t i = 0; i < sentences.size(); ++i) {
    // Without `begin`, the next hash overwrites that of <s>.
    spare.word_hashes[count] = layout.words.begin_hash();
    count = hash_padded_words<space_bits>(sentences[i], spare.padded_text, spare.word_hashes, count + begin,
                                          [&](PaddedWord word) { return layout.words.hash_and_prefetch(word); });
    spare.word_hashes[count] = layout.words.end_hash();
    ends[i] = ++count;
  }
  space.tokens.resize(count);
  Word* const words = space.tokens.data();
  const u64* const hashes = spare.word_hashes.data();
  for (size_t i = 0; i < count; ++i) layout.unigrams.prefetch(words[i] = layout.words.find(hashes[i]));
}

}  // namespace encoding

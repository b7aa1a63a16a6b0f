#include "hashing/word_lookup.hpp"

#include <algorithm>
#include <vector>

namespace cnlm {

u64 WordLookup::hash_of(std::string_view spelling) {
  u64 state = spelling.size() * kGoldenRatio;
  for (; spelling.size() > kBlockBytes; spelling.remove_prefix(kBlockBytes))
    state = hash_block(state, load<u64>(spelling.data()), load<u64>(spelling.data() + 8));
  if (spelling.size() <= 8) return hash_block(state, pack_short(spelling), 0);
  return hash_block(state, load<u64>(spelling.data()), pack_short(spelling.substr(8)));
}

// Inserts the words in order of id. Common words have low ids in a trained model, so they get their home slots.
void WordLookup::write(Writer& out, Word words, const std::function<std::string_view(Word)>& spelling) {
  const size_t homes = homes_for(words);
  const unsigned id_bits = bits_for(words);
  std::vector<u64> slots(homes + 1);
  for (Word word = kUnknown + 1; word < words; ++word) {
    const u64 hash = hash_of(spelling(word));
    size_t i = scale_hash(hash, homes);
    for (; slots[i] != 0; ++i) {
      if ((slots[i] ^ hash << id_bits) >> id_bits == 0)
        throw std::invalid_argument(
            "two words have the same hash, so the fast layout would confuse them; use the compact one");
    }
    slots[i] = hash << id_bits | word;
    if (slots.back() != 0) slots.push_back(0);
  }
  out.array(slots);
}

}  // namespace cnlm

#include "formats/kenlm/writing/binary_writer.hpp"

#include "formats/kenlm/trie.hpp"
#include "formats/kenlm/writing/probing_writer.hpp"
#include "formats/kenlm/writing/trie_writer.hpp"
#include "ngrams/filters.hpp"
#include "ngrams/linker.hpp"

namespace cnlm::kenlm {
namespace {

// Far more than is of any use, and little enough that no size overflows.
constexpr float kMostSlotsAnEntry = 1000;

void require_valid(const BinarySettings& settings) {
  const auto [least, most] = std::minmax(settings.probability_bits, settings.backoff_bits);
  // Two of the backoff weights' bins are kept for zeros.
  const bool has_valid_bits =
      most == 0 || (settings.is_trie && least > 0 && most <= kMostQuantisedBits && settings.backoff_bits > 1);
  if (!has_valid_bits || !(settings.slots_an_entry > 1 && settings.slots_an_entry <= kMostSlotsAnEntry))
    throw std::invalid_argument("the settings of the KenLM binary are out of range");
}

File::Structure structure_of(const BinarySettings& settings) {
  if (!settings.is_trie) return File::kProbing;
  if (settings.high_pointer_bits) return settings.probability_bits > 0 ? File::kQuantisedArrayTrie : File::kArrayTrie;
  return settings.probability_bits > 0 ? File::kQuantisedTrie : File::kTrie;
}

void write_word_list(std::span<const std::string_view> words, std::span<const Word> order, Output& out) {
  std::string list;
  for (const Word word : order) (list += word == kUnknown ? kSpecialWords[kUnknown] : words[word]) += '\0';
  out.array(list);
}

}  // namespace

void write_binary(const NgramSource& source, const BinarySettings& settings, const ByteSink& write,
                  const Runner& runner) {
  require_valid(settings);
  // The source is passed by reference, since copying one that holds Python objects needs the GIL.
  link_ngrams(with_bigrams(std::cref(source)), runner, [&](const LinkedNgrams& ngrams) {
    BinarySettings chosen = settings;
    chosen.high_pointer_bits.reset();
    if (!settings.prefers_smaller ||
        size_of_binary(ngrams.counts(), settings) < size_of_binary(ngrams.counts(), chosen))
      chosen = settings;
    Output out(write);
    out.array(header_bytes(structure_of(chosen), ngrams.counts(), chosen.slots_an_entry, chosen.has_words));
    const std::vector<Word> order = (chosen.is_trie ? write_trie : write_probing)(ngrams, chosen, out, runner);
    if (chosen.has_words) write_word_list(ngrams.header.words, order, out);
  });
}

u64 size_of_binary(std::vector<u64> counts, const BinarySettings& settings) {
  require_valid(settings);
  counts.resize(std::max<size_t>(2, counts.size()));
  const u64 header = header_bytes(structure_of(settings), counts, settings.slots_an_entry, false).size();
  return header + (settings.is_trie ? size_of_trie : size_of_probing)(counts, settings);
}

u64 memory_of_writing(std::vector<u64> counts, const BinarySettings& settings) {
  require_valid(settings);
  counts.resize(std::max<size_t>(2, counts.size()));
  const u64 laying_out = (settings.is_trie ? memory_of_trie : memory_of_probing)(counts, settings);
  return std::max(memory_of_linking(counts), memory_of_linked(counts) + laying_out);
}

}  // namespace cnlm::kenlm

#include "formats/kenlm/binary.hpp"

#include "backoff/searching_model.hpp"
#include "formats/kenlm/probing.hpp"
#include "formats/kenlm/trie.hpp"

namespace cnlm {

bool is_kenlm_binary(std::span<const u8> bytes) {
  return std::string_view(reinterpret_cast<const char*>(bytes.data()), bytes.size()).starts_with(kKenlmMagic);
}

std::unique_ptr<BackoffModel> open_kenlm_binary(Bytes bytes) {
  bytes.prefer_huge_pages();
  kenlm::File file(std::move(bytes));
  if (file.is_trie()) return std::make_unique<SearchingModel<kenlm::Trie>>(std::move(file));
  return std::make_unique<SearchingModel<kenlm::Probing>>(std::move(file));
}

}  // namespace cnlm

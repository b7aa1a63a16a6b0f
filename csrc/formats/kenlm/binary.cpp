#include "formats/kenlm/binary.hpp"

#include "backoff/backoff_model.hpp"
#include "formats/kenlm/probing.hpp"
#include "formats/kenlm/trie.hpp"

namespace cnlm {

std::shared_ptr<Model> open_kenlm_binary(ModelFile file) {
  file.bytes.prefer_huge_pages();
  if (kenlm::File(file.bytes).is_trie()) return std::make_shared<BackoffModel<kenlm::Trie>>(std::move(file));
  return std::make_shared<BackoffModel<kenlm::Probing>>(std::move(file));
}

ModelKind kenlm_binary_kind() { return {.magic = kKenlmMagic, .open = open_kenlm_binary}; }

}  // namespace cnlm

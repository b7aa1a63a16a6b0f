// KenLM's binary files, of its format version 5, read in place. They have no checksum, so every size is checked
// against the file on opening, and every stored offset when it is used.
#pragma once

#include <memory>

#include "scoring/model.hpp"

namespace cnlm {

inline constexpr std::string_view kKenlmMagic = "mmap lm http://kheafield.com/code ";

// Opens a file that begins with kKenlmMagic, in any of KenLM's six structures. Throws FormatError if it is damaged.
std::shared_ptr<Model> open_kenlm_binary(ModelFile file);

}  // namespace cnlm

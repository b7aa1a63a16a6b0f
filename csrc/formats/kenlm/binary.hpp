// KenLM's binary files, of its format version 5, read in place. They have no checksum, so every size is checked
// against the file on opening, and every stored offset when it is used.
#pragma once

#include <memory>

#include "backoff/backoff_model.hpp"
#include "store/bytes.hpp"

namespace cnlm {

inline constexpr std::string_view kKenlmMagic = "mmap lm http://kheafield.com/code ";

bool is_kenlm_binary(std::span<const u8> bytes);
std::unique_ptr<BackoffModel> open_kenlm_binary(Bytes bytes);

}  // namespace cnlm

// The checksum that guards each block of a model file against damage.
#pragma once

#include <span>

#include "util/types.hpp"

namespace cnlm {

// Returns the CRC-32C (Castagnoli) of the bytes.
u32 checksum(std::span<const u8> bytes);

}  // namespace cnlm

// The char tokenizer.
#pragma once

#include <string>
#include <string_view>

#include "util/runner.hpp"

namespace cnlm {

// Puts a space after each character of some UTF-8 lines, and keeps their line feeds. White space between words
// becomes U+2581. <unk> stays whole, and so do <s> and </s> where they stand alone.
std::string split_characters(std::string_view lines, const Runner& runner);

}  // namespace cnlm

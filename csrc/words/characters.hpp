// Implements the `char` tokenizer, which makes each character a token.
#pragma once

#include <string>
#include <string_view>

#include "util/runner.hpp"

namespace cnlm {

// Returns the UTF-8 `lines` with one space between characters (code points), and with their line feeds kept. White
// space between words becomes the token U+2581, and white space at either end of a line is dropped. <unk> stays whole,
// and so do <s> and </s> where they stand alone. Long input is split among the runner's threads.
std::string split_characters(std::string_view lines, const Runner& runner);

}  // namespace cnlm

// Opens a model file of any kind, by its first bytes and its sections.
#pragma once

#include "scoring/model.hpp"

namespace cnlm {

// Returns whether a file that begins with these bytes is for `open_model`. ARPA is not, since it has to be parsed.
bool is_model_file(std::span<const u8> head);

// Opens the model that the bytes hold, in place. Throws FormatError if they are damaged, or are no model.
std::shared_ptr<Model> open_model(Bytes bytes);

}  // namespace cnlm

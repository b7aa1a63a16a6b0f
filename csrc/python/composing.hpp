// Puts text into Unicode's NFC. Most text is already, and finding that out costs less here than in unicodedata.
#pragma once

#include <pybind11/pybind11.h>

namespace cnlm {

// Takes a str, or bytes of UTF-8, and gives the same type. Anything else comes back as it is.
pybind11::object composed(pybind11::handle text);

}  // namespace cnlm

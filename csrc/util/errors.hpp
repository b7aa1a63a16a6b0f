// Declares the error for a bad model file. The core reports a bad file as FormatError, and a bad argument as
// std::invalid_argument.
#pragma once

#include <stdexcept>
#include <string>

namespace cnlm {

// Thrown when a file's bytes are not a whole model that this release can read.
class FormatError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// Throws a FormatError which says that the model file is damaged. `symptom` is a lower-case clause that tells how.
[[noreturn, gnu::cold, gnu::noinline]] inline void throw_damaged(const char* symptom) {
  throw FormatError(std::string("the model file is damaged (") + symptom + "); copy it again, or train it again");
}

// Checks something that holds in every undamaged model file: unless `intact`, throws a FormatError with `symptom`.
inline void require_intact(bool intact, const char* symptom) {
  if (!intact) [[unlikely]] {
    throw_damaged(symptom);
  }
}

}  // namespace cnlm

// The core reports a bad argument as std::invalid_argument, and a bad file as FormatError.
#pragma once

#include <stdexcept>
#include <string>

namespace cnlm {

// The bytes are not a whole model that this release can read.
class FormatError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

[[noreturn, gnu::cold, gnu::noinline]] inline void throw_damaged(const char* symptom) {
  throw FormatError(std::string("the model file is damaged (") + symptom + "); copy it again, or train it again");
}

inline void require_intact(bool intact, const char* symptom) {
  if (!intact) [[unlikely]] {
    throw_damaged(symptom);
  }
}

}  // namespace cnlm

// The error for a scratch file, which Python reports with advice on where to put such files.
#pragma once

#include <system_error>

namespace cnlm {

// A scratch file could not be made, written or read. The code is the system's number for the error.
class ScratchError : public std::system_error {
 public:
  explicit ScratchError(int number) : std::system_error(number, std::generic_category()) {}
};

}  // namespace cnlm

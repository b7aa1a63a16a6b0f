// A folder of temporary files. Its lock tells other runs that it is in use, and dies with the process.
#pragma once

#include <sys/types.h>

#include <string>
#include <string_view>
#include <system_error>

namespace cnlm {

class ScratchError : public std::system_error {
 public:
  explicit ScratchError(int number) : std::system_error(number, std::generic_category()) {}
};

// Throws ScratchError, from errno, if the result is negative.
long checked_call(long result);

class Descriptor {
 public:
  Descriptor(const std::string& path, int flags);
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor();

  int get() const { return number_; }
  // Over a network, a failed write may show only here.
  void close();

 private:
  int number_;
};

class ScratchFolder {
 public:
  static constexpr std::string_view kLock = "cnlm.lock";

  // Its path is `prefix` and some random letters.
  explicit ScratchFolder(const std::string& prefix);
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder();

  const std::string& path() const { return path_; }
  size_t size() const;

 private:
  std::string path_;
  std::string last_path_;
  int lock_ = -1;
  pid_t process_;
};

}  // namespace cnlm

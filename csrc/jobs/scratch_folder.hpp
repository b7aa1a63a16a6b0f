// A folder of temporary files that is removed when its owner ends. If the owner is killed first, a later run removes
// it.
#pragma once

#include <string>
#include <string_view>

#include "util/system.hpp"

namespace cnlm {

// Creates a new folder and holds a lock in it, which tells other runs that it is in use. Destroying it removes the
// folder with its files, except in a forked child.
class ScratchFolder {
 public:
  // The name of the file that is locked.
  static constexpr std::string_view kLock = "cnlm.lock";

  // Creates the folder, whose path is `prefix` and some random characters. Throws ScratchError.
  explicit ScratchFolder(const std::string& prefix);
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder();

  const std::string& path() const { return path_; }
  // Returns the total size of the folder's files, in bytes.
  u64 size() const { return os::size_of_files(path_); }

 private:
  std::string path_;
  std::string path_for_removal_;  // Made in advance, since the destructor must not allocate.
  os::FileLock lock_;
  long owning_process_ = os::process_id();
};

}  // namespace cnlm

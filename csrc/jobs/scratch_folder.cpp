#include "jobs/scratch_folder.hpp"

#include <dirent.h>
#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <utility>

namespace cnlm {
namespace {

template <class Visit>
void for_each_file(const std::string& path, Visit visit) {
  DIR* const folder = opendir(path.c_str());
  if (folder == nullptr) return;
  while (const dirent* entry = readdir(folder)) visit(dirfd(folder), entry->d_name);  // NOLINT(concurrency-mt-unsafe)
  closedir(folder);
}

}  // namespace

long checked_call(long result) {
  if (result < 0) throw ScratchError(errno);
  return result;
}

Descriptor::Descriptor(const std::string& path, int flags)
    : number_(static_cast<int>(checked_call(open(path.c_str(), flags | O_CLOEXEC, 0666)))) {}

Descriptor::~Descriptor() {
  if (number_ >= 0) ::close(number_);
}

void Descriptor::close() { checked_call(::close(std::exchange(number_, -1))); }

ScratchFolder::ScratchFolder(const std::string& prefix) : process_(getpid()) {
  // Another run may take it for abandoned before it is locked.
  for (bool is_ours = false; !is_ours;) {
    if (lock_ >= 0) close(lock_);
    path_ = prefix + "XXXXXX";
    checked_call(mkdtemp(path_.data()) == nullptr ? -1 : 0);
    const std::string lock = path_ + '/' + std::string(kLock);
    lock_ = open(lock.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    if (const int error = errno; lock_ < 0 && error != ENOENT) {
      rmdir(path_.c_str());
      throw ScratchError(error);
    }
    const bool is_taken = lock_ < 0 || (flock(lock_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK);
    is_ours = !is_taken && access(lock.c_str(), F_OK) == 0;
  }
  last_path_ = path_ + ".ending";
}

ScratchFolder::~ScratchFolder() {
  close(lock_);
  if (getpid() != process_) return;
  // Under another name, workers that are still running can add nothing to it.
  if (std::rename(path_.c_str(), last_path_.c_str()) == 0) path_.swap(last_path_);
  // Only its lock shows another run that it may be removed, so that goes last.
  for (const bool is_lock : {false, true}) {
    for_each_file(path_, [&](int folder, const char* name) {
      if ((name == kLock) == is_lock) unlinkat(folder, name, 0);
    });
  }
  rmdir(path_.c_str());
}

size_t ScratchFolder::size() const {
  size_t bytes = 0;
  for_each_file(path_, [&](int folder, const char* name) {
    if (struct stat status{}; fstatat(folder, name, &status, 0) == 0 && S_ISREG(status.st_mode))
      bytes += status.st_size;
  });
  return bytes;
}

}  // namespace cnlm

#include "util/system.hpp"

#include <dirent.h>
#include <fcntl.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <new>
#include <utility>

#include "util/scratch_error.hpp"

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace cnlm::os {
namespace {

// macOS refuses to read or write 2 GiB in one call.
constexpr size_t kMostBytesPerCall = 1 << 30;

// Returns the result of a system call, or throws ScratchError, from errno, if it is negative.
long checked_call(long result) {
  if (result < 0) throw ScratchError(errno);
  return result;
}

// Calls `visit(folder's descriptor, name)` on each entry of a folder. A folder that cannot be read has none.
template <class Visit>
void for_each_entry(const std::string& path, Visit visit) {
  DIR* const folder = opendir(path.c_str());
  if (folder == nullptr) return;
  while (const dirent* entry = readdir(folder)) visit(dirfd(folder), entry->d_name);  // NOLINT(concurrency-mt-unsafe)
  closedir(folder);
}

void* map_zeros(size_t size) { return mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0); }

}  // namespace

void* grow_mapping(void* old, size_t old_size, [[maybe_unused]] size_t used, size_t size,
                   [[maybe_unused]] bool wants_huge_pages) {
#ifdef __linux__
  void* const fresh = old == nullptr ? map_zeros(size) : mremap(old, old_size, size, MREMAP_MAYMOVE);
  if (fresh == MAP_FAILED) throw std::bad_alloc();
  madvise(fresh, size, wants_huge_pages ? MADV_HUGEPAGE : MADV_NOHUGEPAGE);
#else
  void* const fresh = map_zeros(size);
  if (fresh == MAP_FAILED) throw std::bad_alloc();
  if (old != nullptr) {
    std::memcpy(fresh, old, used);
    unmap(old, old_size);
  }
#endif
  return fresh;
}

void unmap(const void* start, size_t size) { munmap(const_cast<void*>(start), size); }

void discard_pages(std::span<const u8> part) {
  const auto address = reinterpret_cast<std::uintptr_t>(part.data());
  const size_t skipped = round_up(address, kPageBytes) - address;
  if (skipped < part.size())
    madvise(const_cast<u8*>(part.data()) + skipped, (part.size() - skipped) / kPageBytes * kPageBytes, MADV_DONTNEED);
}

void prefer_huge_pages([[maybe_unused]] std::span<const u8> mapping) {
#ifdef MADV_HUGEPAGE
  madvise(const_cast<u8*>(mapping.data()), mapping.size(), MADV_HUGEPAGE);
#endif
}

void trim_heap() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

std::span<const u8> map_file(int descriptor, [[maybe_unused]] bool reads_at_once) {
  struct stat status{};
  if (fstat(descriptor, &status) != 0) throw std::system_error(errno, std::generic_category());
  const auto size = static_cast<size_t>(status.st_size);
  if (size == 0) return {};
  int flags = MAP_SHARED;
#ifdef MAP_POPULATE
  if (reads_at_once) flags |= MAP_POPULATE;
#endif
  const void* const start = mmap(nullptr, size, PROT_READ, flags, descriptor, 0);
  if (start == MAP_FAILED) throw std::system_error(errno, std::generic_category());
  return {static_cast<const u8*>(start), size};
}

File::File(const std::string& path, Mode mode)
    : descriptor_(static_cast<int>(checked_call(
          open(path.c_str(), (mode == Mode::kRead ? O_RDONLY : O_WRONLY | O_CREAT | O_EXCL) | O_CLOEXEC, 0666)))) {}

File::~File() {
  if (descriptor_ >= 0) ::close(descriptor_);
}

size_t File::read(u64 offset, std::span<u8> into) const {
  size_t done = 0;
  while (done < into.size()) {
    const auto more = pread(descriptor_, &into[done], std::min(into.size() - done, kMostBytesPerCall),
                            static_cast<off_t>(offset + done));
    if (more == 0) break;
    if (more > 0 || errno != EINTR) done += checked_call(more);
  }
  return done;
}

void File::write(u64 offset, std::span<const u8> bytes) const {
  while (!bytes.empty()) {
    const auto written =
        pwrite(descriptor_, bytes.data(), std::min(bytes.size(), kMostBytesPerCall), static_cast<off_t>(offset));
    if (written < 0 && errno == EINTR) continue;
    offset += checked_call(written);
    bytes = bytes.subspan(written);
  }
}

void File::close() { checked_call(::close(std::exchange(descriptor_, -1))); }

bool FileLock::try_acquire(const std::string& path) {
  release();
  descriptor_ = open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0600);
  if (descriptor_ < 0 && errno != ENOENT) throw ScratchError(errno);
  if (descriptor_ < 0 || (flock(descriptor_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)) return false;
  return access(path.c_str(), F_OK) == 0;
}

void FileLock::release() {
  if (descriptor_ >= 0) close(std::exchange(descriptor_, -1));
}

bool exists(const std::string& path) {
  if (access(path.c_str(), F_OK) == 0) return true;
  if (errno != ENOENT) throw ScratchError(errno);
  return false;
}

std::string make_unique_folder(const std::string& prefix) {
  std::string path = prefix + "XXXXXX";
  if (mkdtemp(path.data()) == nullptr) throw ScratchError(errno);
  return path;
}

u64 size_of_files(const std::string& folder) {
  u64 bytes = 0;
  for_each_entry(folder, [&](int descriptor, const char* name) {
    if (struct stat status{}; fstatat(descriptor, name, &status, 0) == 0 && S_ISREG(status.st_mode))
      bytes += status.st_size;
  });
  return bytes;
}

int rename(const std::string& from, const std::string& to) {
  return std::rename(from.c_str(), to.c_str()) == 0 ? 0 : errno;
}

void remove_file(const std::string& path) { unlink(path.c_str()); }

void remove_folder(const std::string& path, std::string_view last) {
  for (const bool is_last : {false, true}) {
    for_each_entry(path, [&](int folder, const char* name) {
      if ((name == last) == is_last) unlinkat(folder, name, 0);
    });
  }
  rmdir(path.c_str());
}

long process_id() { return getpid(); }

void sleep_forever() {
  while (true) pause();
}

}  // namespace cnlm::os

// The core's calls to the operating system. No other file makes any, so a port starts and ends here.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "util/types.hpp"

namespace cnlm::os {

// A multiple of the page size on every supported system.
inline constexpr size_t kPageBytes = 1 << 16;

// Replaces the mapping of `old_size` bytes at `old`, which may be null, with one of `size` bytes, and returns its
// address. The first `used` bytes are kept, and the rest must be zero. Throws std::bad_alloc, and then the old mapping
// stays.
void* grow_mapping(void* old, size_t old_size, size_t used, size_t size, bool wants_huge_pages);
// Frees a mapping that `grow_mapping` or `map_file` returned.
void unmap(const void* start, size_t size);
// Frees the whole pages within a part of a mapping. A file's are read again on demand, and any others are lost.
void discard_pages(std::span<const u8> part);
// Asks that a mapping get huge pages from now on, which makes reading at random quicker. The system may decline.
void prefer_huge_pages(std::span<const u8> mapping);
// Hands the heap's free pages back to the system, which glibc otherwise keeps from the next large mapping.
void trim_heap();

// Maps the whole of an open file for reading, and returns its bytes. With `reads_at_once` it reads them all now, rather
// than on demand. An empty file gives an empty span, which needs no `unmap`. Throws std::system_error.
std::span<const u8> map_file(int descriptor, bool reads_at_once);

// An open scratch file. Its methods throw ScratchError.
class File {
 public:
  enum class Mode : u8 { kRead, kCreate };

  // Opens a file to read, or creates one that must not exist yet.
  File(const std::string& path, Mode mode);
  File(const File&) = delete;
  File& operator=(const File&) = delete;
  ~File();

  int descriptor() const { return descriptor_; }
  // Fills `into` from the byte at `offset` on, and returns how many bytes it read, which is fewer only at the end.
  size_t read(u64 offset, std::span<u8> into) const;
  // Writes all of `bytes`, starting at the byte at `offset`.
  void write(u64 offset, std::span<const u8> bytes) const;
  // Closes the file now, to see any error. Over a network, a failed write may show only here.
  void close();

 private:
  int descriptor_;
};

// An exclusive lock on a file, which the system releases when the process ends, however it ends.
class FileLock {
 public:
  FileLock() = default;
  FileLock(const FileLock&) = delete;
  FileLock& operator=(const FileLock&) = delete;
  ~FileLock() { release(); }

  // Creates the file and locks it. Returns false if another process has locked or removed the file, or removed its
  // folder. A file system that has no locks counts as success. Throws ScratchError for any other failure.
  bool try_acquire(const std::string& path);
  void release();

 private:
  int descriptor_ = -1;
};

// Returns whether the path names anything. Throws ScratchError if that cannot be found out.
bool exists(const std::string& path);
// Creates a folder whose path is `prefix` and six random characters, and returns that path. Throws ScratchError.
std::string make_unique_folder(const std::string& prefix);
// Returns the total size in bytes of the files directly in a folder, or 0 if it cannot be read.
u64 size_of_files(const std::string& folder);

// These four neither throw nor allocate with `new`, so a destructor may call them when memory has run out. That is why
// they do not use std::filesystem.

// Renames a file or a folder. Returns 0, or the number of the error.
int rename(const std::string& from, const std::string& to);
// Removes a file, if it can.
void remove_file(const std::string& path);
// Removes a folder and the files directly in it, if it can. The file named `last` goes after all the others.
void remove_folder(const std::string& path, std::string_view last);
// Returns the id of this process, which differs in a forked child.
long process_id();

// Blocks the calling thread until the process ends.
[[noreturn]] void sleep_forever();

}  // namespace cnlm::os

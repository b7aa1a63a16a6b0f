// Where the jobs of training leave their results, by name: in memory while there is room, and else in scratch files.
// A result appears only once it is whole, so a job can be run again.
#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <string>

#include "jobs/scratch_folder.hpp"
#include "store/bytes.hpp"
#include "util/scratch_error.hpp"

namespace cnlm {

// A number of bytes that stands for no limit, and to which sizes can still be added without overflow.
inline constexpr u64 kUnlimited = u64{1} << 62;

// Returns the name of one of a series of results, such as "sorted.7".
inline std::string numbered(std::string_view name, u64 number) {
  return (std::string(name) += '.') += std::to_string(number);
}

// A map from names to results, which are runs of bytes. Threads may share one. A failure of the file system throws
// ScratchError, and so does reading a result that is not there.
class ScratchStore {
 public:
  // Returns a random name that no other result has, in this process or any other.
  static std::string spare_name();

  // Makes a store that keeps everything in memory.
  ScratchStore() = default;
  // Makes a store that keeps up to `room` bytes in memory, and the rest in a new folder whose path begins with
  // `prefix`.
  ScratchStore(std::string prefix, u64 room) : prefix_(std::move(prefix)), room_(room) {}
  // Opens the folder of another process's store, as a cluster's worker does. It keeps nothing in memory.
  explicit ScratchStore(std::string folder) : folder_(std::move(folder)), is_guest_(true), room_(0) {}

  // Changes how many bytes may stay in memory, and moves results to files until they fit. No job may be running.
  void set_room(u64 bytes);
  // Drops every result, and removes the folder if this store made it. No job may be running.
  void clear();
  // Returns the path of the folder of scratch files, which is made on first use.
  std::string folder();
  // Returns the total size of the scratch files in a folder that this store made.
  u64 bytes_in_files();

  bool has(const std::string& name);
  // Stores a whole result, in place of any with that name.
  void put(const std::string& name, Bytes bytes);
  // Copies a result's bytes from `offset` on, and returns how many it copied, which is fewer only at the result's end.
  size_t read(const std::string& name, u64 offset, std::span<u8> into);
  // Returns a result without copying it: from memory, or by mapping its file.
  Bytes whole(const std::string& name);
  // Returns a result for reading at random. A file is copied into huge pages, unless it is shared with other processes.
  Bytes load(const std::string& name);
  // Removes a result and returns it, marked so that its pages can be freed as they are read.
  Bytes take(const std::string& name);
  // Removes a result, if it is there.
  void remove(const std::string& name);
  // Removes the results `numbered(name, 0)` to `numbered(name, count - 1)`.
  void remove(std::string_view name, size_t count);

 private:
  friend class ScratchWriter;

  // A scratch file that is being written under a spare name. It is removed unless `keep_as` gives it a result's name.
  class NewFile {
   public:
    explicit NewFile(ScratchStore& scratch);
    NewFile(const NewFile&) = delete;
    NewFile& operator=(const NewFile&) = delete;
    ~NewFile();

    void write(u64 offset, std::span<const u8> bytes) { file_.write(offset, bytes); }
    void keep_as(const std::string& name);

   private:
    std::string folder_;
    std::string path_;
    os::File file_;
  };

  // Reserves room in memory for so many bytes, and returns false if there is not enough.
  bool claim(u64 bytes);
  // Gives back room that `claim` reserved.
  void release(u64 bytes);
  // Keeps a result in memory, in room that the caller has claimed.
  void hold(const std::string& name, Bytes claimed);
  void write_file(const std::string& name, const Bytes& bytes);
  // Returns a result that is in memory, or Bytes without an owner if it is not.
  Bytes held(const std::string& name);
  // Returns the path that a result's file would have, or an empty string if there is no folder yet.
  std::string path_of(const std::string& name);

  std::mutex mutex_;
  std::string prefix_;
  std::string folder_;
  std::unique_ptr<ScratchFolder> own_folder_;
  bool is_guest_ = false;  // Whether the folder belongs to another process.
  u64 room_ = kUnlimited;
  u64 used_ = 0;
  std::map<std::string, Bytes> held_;
};

}  // namespace cnlm

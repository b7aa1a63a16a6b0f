// Where the jobs of training leave their results, by name: in memory while there is room, and else in files.
// A result appears only once it is whole, so a job can be run again.
#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <string>

#include "jobs/scratch_folder.hpp"
#include "store/bytes.hpp"

namespace cnlm {

inline constexpr u64 kUnlimited = u64{1} << 62;

inline std::string numbered(std::string_view name, u64 number) {
  return (std::string(name) += '.') += std::to_string(number);
}

// Threads may share one. Errors of the file system are ScratchError.
class ScratchStore {
 public:
  // A name that nothing else has.
  static std::string spare_name();

  ScratchStore() = default;
  // Once it has any files, they go in a new folder whose path begins with `prefix`.
  ScratchStore(std::string prefix, u64 room) : prefix_(std::move(prefix)), room_(room) {}
  // Shares the files of another process's scratch.
  explicit ScratchStore(std::string folder) : folder_(std::move(folder)), is_guest_(true), room_(0) {}

  // These two move results to files, or drop them, so nothing else may be under way.
  void set_room(u64 bytes);
  void clear();
  std::string folder();
  u64 bytes_in_files();

  bool has(const std::string& name);
  void put(const std::string& name, Bytes bytes);
  // Returns how many bytes there were.
  size_t read(const std::string& name, u64 offset, std::span<u8> into);
  Bytes whole(const std::string& name);
  // The same for reading at random: in huge pages, unless other processes are to share them.
  Bytes load(const std::string& name);
  // Removes it, and lets whoever reads it free it.
  Bytes take(const std::string& name);
  void remove(const std::string& name);
  void remove(std::string_view name, size_t count);

 private:
  friend class ScratchWriter;

  // A file that gets its name when it is whole.
  class NewFile {
   public:
    explicit NewFile(ScratchStore& scratch);
    NewFile(const NewFile&) = delete;
    NewFile& operator=(const NewFile&) = delete;
    ~NewFile();

    void write(u64 offset, std::span<const u8> bytes);
    void keep_as(const std::string& name);

   private:
    std::string folder_;
    std::string path_;
    Descriptor file_;
  };

  bool claim(u64 bytes);
  void release(u64 bytes);
  void hold(const std::string& name, Bytes claimed);
  void write_file(const std::string& name, const Bytes& bytes);
  // Without an owner if it is not in memory.
  Bytes held(const std::string& name);
  // Empty if there are no files.
  std::string path_of(const std::string& name);

  std::mutex mutex_;
  std::string prefix_;
  std::string folder_;
  std::unique_ptr<ScratchFolder> own_folder_;
  bool is_guest_ = false;
  u64 room_ = kUnlimited;
  u64 used_ = 0;
  std::map<std::string, Bytes> held_;
};

}  // namespace cnlm

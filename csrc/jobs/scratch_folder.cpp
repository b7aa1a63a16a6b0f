#include "jobs/scratch_folder.hpp"

#include "util/scratch_error.hpp"

namespace cnlm {

ScratchFolder::ScratchFolder(const std::string& prefix) {
  // Before the folder is locked, another run may take it for abandoned and remove it. Then this one starts again.
  for (bool is_ours = false; !is_ours;) {
    path_ = os::make_unique_folder(prefix);
    try {
      is_ours = lock_.try_acquire(path_ + '/' + std::string(kLock));
    } catch (const ScratchError&) {
      os::remove_folder(path_, kLock);
      throw;
    }
  }
  path_for_removal_ = path_ + ".ending";
}

ScratchFolder::~ScratchFolder() {
  lock_.release();
  if (os::process_id() != owning_process_) return;
  // The folder is renamed first, so that workers that are still running can add nothing to it.
  if (os::rename(path_, path_for_removal_) == 0) path_.swap(path_for_removal_);
  // The lock file goes last, since only it shows a later run that a half-removed folder is ours to remove.
  os::remove_folder(path_, kLock);
}

}  // namespace cnlm

#include "search/stepping.hpp"

namespace cnlm {

Stepper::Stepper(const Index& index, u64 spare_bytes, const Runner& runner) : index_(index) {
  constexpr size_t kPagesATask = 1024;
  if (index.is_large() || rows() * sizeof(u32) > spare_bytes) return;
  earlier_rows_ = Buffer<u32>(rows());
  runner.for_slices(index.successors().pages(), kPagesATask, [&](size_t begin, size_t end) {
    KeySet::PageKeys keys{};
    u32* earlier = &earlier_rows_[begin * KeySet::Pages::kKeys];
    u64 least_of_word = 0;  // The least key of the current word, which saves a division for most keys.
    for (size_t page = begin; page < end; ++page) {
      for (const u64 key : index.successors().read_page(page, keys)) {
        if (key - least_of_word >= rows()) least_of_word = key - key % rows();
        *earlier++ = static_cast<u32>(key - least_of_word);
      }
    }
  });
}

}  // namespace cnlm

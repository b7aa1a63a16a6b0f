#include "store/bytes.hpp"

#include <sys/mman.h>
#include <sys/stat.h>

#include <cerrno>
#include <system_error>

namespace cnlm {

Bytes Bytes::map(int descriptor, [[maybe_unused]] Paging paging) {
  struct stat status{};
  if (fstat(descriptor, &status) != 0) throw std::system_error(errno, std::generic_category());
  const auto size = static_cast<size_t>(status.st_size);
  if (size == 0) return {};
  int flags = MAP_SHARED;
#ifdef MAP_POPULATE
  if (paging == Paging::kAtOnce) flags |= MAP_POPULATE;
#endif
  void* start = mmap(nullptr, size, PROT_READ, flags, descriptor, 0);
  if (start == MAP_FAILED) throw std::system_error(errno, std::generic_category());
  return {{static_cast<const u8*>(start), size},
          std::shared_ptr<void>(start, [size](void* mapped) { munmap(mapped, size); })};
}

Bytes Bytes::copy(std::span<const u8> bytes) {
  Buffer<u8> copied(bytes.size());
  std::ranges::copy(bytes, copied.data());
  return own(std::move(copied));
}

Bytes Bytes::own(Buffer<u8> bytes) {
  const auto owner = std::make_shared<const Buffer<u8>>(std::move(bytes));
  return {std::span(*owner), owner};
}

void Bytes::prefer_huge_pages() const {
#ifdef MADV_HUGEPAGE
  madvise(const_cast<u8*>(view.data()), view.size(), MADV_HUGEPAGE);  // If it fails, nothing is lost.
#endif
}

}  // namespace cnlm

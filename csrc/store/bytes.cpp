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
          std::shared_ptr<void>(start, [size](void* mapped) { munmap(mapped, size); }),
          true};
}

Bytes Bytes::copy(std::span<const u8> bytes) {
  Buffer<u8> copied(bytes.size());
  std::ranges::copy(bytes, copied.data());
  return own(std::move(copied));
}

void Bytes::stream_to(const ByteSink& sink) const {
  constexpr size_t kStretchBytes = 1 << 22;
  for (size_t begin = 0, end = 0; begin < view.size(); begin = end) {
    const auto address = reinterpret_cast<std::uintptr_t>(&view[begin]);
    end = std::min(view.size(), begin + kStretchBytes - address % kStretchBytes);
    sink(view.subspan(begin, end - begin));
    if (is_expendable) discard_pages(view.subspan(begin, end - begin));
  }
}

void Bytes::prefer_huge_pages() const {
#ifdef MADV_HUGEPAGE
  madvise(const_cast<u8*>(view.data()), view.size(), MADV_HUGEPAGE);  // If it fails, nothing is lost.
#endif
}

}  // namespace cnlm

#include "store/bytes.hpp"

namespace cnlm {

Bytes Bytes::map(int descriptor, Paging paging) {
  const std::span<const u8> mapped = os::map_file(descriptor, paging == Paging::kAtOnce);
  if (mapped.empty()) return {};
  return {mapped,
          std::shared_ptr<const void>(mapped.data(), [mapped](const void* start) { os::unmap(start, mapped.size()); }),
          true};
}

Bytes Bytes::copy(std::span<const u8> bytes) {
  Buffer<u8> copied(bytes.size());
  std::ranges::copy(bytes, copied.data());
  return own(std::move(copied));
}

void Bytes::stream_to(const ByteSink& sink) const {
  // Stretches end at multiples of this in memory, so that no page is split between two and left unfreed.
  constexpr size_t kStretchBytes = 1 << 22;
  for (size_t begin = 0, end = 0; begin < view.size(); begin = end) {
    const auto address = reinterpret_cast<std::uintptr_t>(&view[begin]);
    end = std::min(view.size(), begin + kStretchBytes - address % kStretchBytes);
    sink(view.subspan(begin, end - begin));
    if (is_expendable) discard_pages(view.subspan(begin, end - begin));
  }
}

}  // namespace cnlm

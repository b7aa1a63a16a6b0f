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
  // Stretches end at round offsets, which lets Linux keep a file that is written from them in huge pages.
  constexpr size_t kStretchBytes = 1 << 22;
  for (size_t begin = 0; begin < view.size(); begin += kStretchBytes) {
    const size_t end = std::min(view.size(), begin + kStretchBytes);
    sink(view.subspan(begin, end - begin));
    // A page that two stretches share is freed with the second.
    if (is_expendable) discard_pages(view.first(end).subspan(begin - std::min(begin, os::kPageBytes)));
  }
}

}  // namespace cnlm

#include "store/sections.hpp"

#include <vector>

namespace cnlm {

void Writer::append(const void* data, size_t size) {
  if (size == 0) return;
  const size_t start = bytes_.size();
  bytes_.grow_to(start + round_up(size, sizeof(u64)));
  std::memcpy(bytes_.data() + start, data, size);
}

Reader::Reader(const Image& image, std::string_view section) : Reader(image) {
  while (!rest_.empty()) {
    const std::string_view name = text();
    const u64 size = number(0, rest_.size());
    const u8* start = take(size, false);
    if (name == section) {
      rest_ = {start, size};
      return;
    }
  }
  throw_damaged("a section is missing");
}

u64 Reader::number(u64 low, u64 high) {
  const u64 value = number();
  require_intact(low <= value && value <= high, "a number is out of range");
  return value;
}

double Reader::real(double low, double high) {
  const auto value = std::bit_cast<double>(number());
  require_intact(low <= value && value <= high, "a number is out of range");
  return value;
}

std::string_view Reader::text() {
  const auto characters = array<char>().all();
  return {characters.data(), characters.size()};
}

const u8* Reader::take(size_t size, bool verify) {
  const size_t padded = round_up(size, sizeof(u64));
  require_intact(padded <= rest_.size(), "a section ends early");
  const u8* start = rest_.data();
  if (verify) image_->verify(start, size);
  rest_ = rest_.subspan(padded);
  return start;
}

std::shared_ptr<const Image> Sections::seal() const {
  std::deque<Writer> heads;
  std::vector<std::span<const u8>> parts;
  for (const auto& [name, body] : sections_) {
    Writer& head = heads.emplace_back();
    head.array(name);
    head.number(body.bytes().size());
    parts.push_back(head.bytes());
    parts.push_back(body.bytes());
  }
  return Image::seal(parts);
}

}  // namespace cnlm

#include "store/sections.hpp"

#include <algorithm>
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
    if (const Section next = next_section(); next.name == section) {
      rest_ = next.bytes;
      return;
    }
  }
  throw_damaged("a section is missing");
}

std::vector<Section> Reader::sections(const Image& image) {
  std::vector<Section> all;
  for (Reader in(image); !in.rest_.empty();) {
    if (const Section next = in.next_section(); !next.name.empty()) all.push_back(next);
  }
  return all;
}

Section Reader::next_section() {
  const std::string_view name = text();
  const u64 size = number(0, rest_.size());
  return {name, {take(size, false), size}};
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

std::shared_ptr<const Image> Sections::seal(std::span<const Section> first) const {
  return seal(first, kFirstVersion, nullptr);
}

std::shared_ptr<const Image> Sections::seal_and_clear(u32 version) {
  return std::exchange(*this, {}).seal({}, version, discard_pages);
}

std::shared_ptr<const Image> Sections::seal(std::span<const Section> first, u32 version, Image::Copied copied) const {
  std::deque<Writer> heads;
  std::vector<std::span<const u8>> parts;
  size_t offset = 0;
  const auto head_size = [](std::string_view name) { return 2 * sizeof(u64) + round_up(name.size(), sizeof(u64)); };
  const auto append = [&](const Section& section) {
    Writer& head = heads.emplace_back();
    head.array(section.name);
    head.number(section.bytes.size());
    parts.push_back(head.bytes());
    parts.push_back(section.bytes);
    offset += head.bytes().size() + section.bytes.size();
  };
  std::ranges::for_each(first, append);
  for (const auto& [name, body] : sections_) {
    if (body.is_aligned()) {
      // A section without a name is padding.
      static constexpr std::array<u8, kCacheLine> kZeros{};
      const size_t start = offset + head_size("") + head_size(name);
      append({"", std::span(kZeros).first(round_up(start, kCacheLine) - start)});
    }
    append({name, body.bytes()});
  }
  return Image::seal(parts, version, copied);
}

}  // namespace cnlm

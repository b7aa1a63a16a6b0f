#include "store/sections.hpp"

#include <algorithm>
#include <vector>

namespace cnlm {

void Writer::append(const void* data, size_t size) {
  if (size == 0) return;
  bytes_.grow_to(bytes_.size() + size);
  std::memcpy(bytes_.end() - size, data, size);
  pad_to(sizeof(u64));
}

void Writer::append(const Writer& other) {
  for (const Bytes& part : other.parts()) {
    bytes_.grow_to(bytes_.size() + part.view.size());
    std::ranges::copy(part.view, bytes_.end() - part.view.size());
  }
}

void Writer::include(Bytes bytes) {
  included_bytes_ += bytes.view.size();
  included_.emplace_back(bytes_.size(), std::move(bytes));
}

std::vector<Bytes> Writer::parts(bool is_last_use) const {
  std::vector<Bytes> all;
  size_t done = 0;
  const auto add_own = [&](size_t end) {
    all.push_back({std::span(bytes_).subspan(done, end - done), nullptr, is_last_use});
    done = end;
  };
  for (const auto& [place, bytes] : included_) {
    add_own(place);
    all.push_back({bytes.view, nullptr, is_last_use && bytes.is_expendable});
  }
  add_own(bytes_.size());
  return all;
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

bool Reader::has_section(const Image& image, std::string_view name) {
  return std::ranges::count(sections(image), name, &Section::name) > 0;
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

std::shared_ptr<const Image> Sections::seal() const { return Image::seal(parts(false)); }

std::shared_ptr<const Image> Sections::seal_and_clear(u32 version) {
  return Image::seal(std::exchange(*this, {}).parts(true), version);
}

Image::Head Sections::write_and_clear(u32 version, const ByteSink& sink) {
  return Image::write(std::exchange(*this, {}).parts(true), version, sink);
}

std::vector<Bytes> Sections::parts(bool is_last_use) const {
  std::vector<Bytes> all;
  size_t offset = 0;
  const auto head_size = [](std::string_view name) { return 2 * sizeof(u64) + round_up(name.size(), sizeof(u64)); };
  const auto append = [&](std::string_view name, size_t size, const std::vector<Bytes>& body) {
    const auto head = std::make_shared<Writer>();
    head->array(name);
    head->number(size);
    all.push_back({head->parts().front().view, head});
    all.insert(all.end(), body.begin(), body.end());
    offset += head->size() + size;
  };
  for (const auto& [name, body] : sections_) {
    if (body.is_aligned()) {
      // A section without a name is padding.
      static constexpr std::array<u8, kCacheLine> kZeros{};
      const size_t start = offset + head_size("") + head_size(name);
      const size_t size = round_up(start, kCacheLine) - start;
      append("", size, {{std::span(kZeros).first(size), nullptr}});
    }
    append(name, body.size(), body.parts(is_last_use));
  }
  return all;
}

}  // namespace cnlm

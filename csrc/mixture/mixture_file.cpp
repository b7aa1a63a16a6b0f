#include "mixture/mixture_file.hpp"

#include <algorithm>
#include <cmath>

namespace cnlm {
namespace {

constexpr u32 kVersionOfMixtures = 2;

Vocabulary union_in(Reader in) { return Vocabulary(in); }

}  // namespace

std::shared_ptr<const Image> MixtureFile::write(std::string_view metadata, std::span<const std::string_view> spellings,
                                                std::span<const NewPart> parts) {
  Sections sections;
  sections.add("metadata").array(metadata);
  Vocabulary::write(sections.add("vocabulary"), spellings);
  Writer& out = sections.add(std::string(kPartsSection));
  out.number(parts.size());
  for (const NewPart& part : parts) {
    out.real(part.weight);
    out.array(part.words);
    std::ranges::copy(part.bytes, out.aligned_array<u8>(part.bytes.size()).begin());
  }
  return sections.seal_and_clear(kVersionOfMixtures);
}

MixtureFile::MixtureFile(std::shared_ptr<const Image> image)
    : image_(std::move(image)), vocabulary_(union_in({*image_, "vocabulary"})) {
  image_->prefer_huge_pages();
  Reader in(*image_, kPartsSection);
  double sum = 0;
  for (u64 left = in.number(); left > 0; --left) {
    parts_.push_back({in.real(0, 1), in.array<Word>(), in.aligned_array<u8>()});
    require_intact(std::ranges::all_of(parts_.back().words.all(), [&](Word word) { return word < vocabulary_.size(); }),
                   "a word id is out of range");
    sum += parts_.back().weight;
  }
  require_intact(std::abs(sum - 1) < 1e-9, "the weights do not sum to 1");
}

Bytes MixtureFile::bytes_of(const Part& part) const {
  const size_t head = std::min(part.bytes.size(), kMagic.size());
  const bool is_ours = std::ranges::equal(std::span(part.bytes.at(0, head), head), kMagic, {}, {},
                                          [](char c) { return static_cast<u8>(c); });
  return {is_ours ? std::span(part.bytes.unchecked_data(), part.bytes.size()) : part.bytes.all(), image_};
}

}  // namespace cnlm

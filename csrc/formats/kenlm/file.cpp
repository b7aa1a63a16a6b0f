#include "formats/kenlm/file.hpp"

#include <algorithm>
#include <array>
#include <string>

#include "formats/kenlm/binary.hpp"

namespace cnlm::kenlm {
namespace {

constexpr std::array<std::string_view, 6> kStructures{
    "KenLM probing",        "KenLM probing with rest costs", "KenLM trie",
    "KenLM quantised trie", "KenLM array-compressed trie",   "KenLM quantised and array-compressed trie"};

struct Header {
  std::array<char, 56> magic;
  std::array<u32, 8> samples;  // Known floats and integers, which show the byte order of the machine that wrote it.
  u8 order;
  std::array<u8, 3> padding_after_order;
  float slots_an_entry;
  u32 structure;
  u8 has_words;
  std::array<u8, 3> padding_after_words;
  u32 structure_version;
};
static_assert(sizeof(Header) == 108);

constexpr std::string_view kVersionText = "format version 5\n";
constexpr std::array<u32, 8> kSamples{0, 0x3F800000, 0xBF000000, 1, 0xFFFFFFFF, 0, 1, 0};

void require_known(bool known, const std::string& what) {
  if (!known) throw FormatError("this KenLM binary " + what + "; build it again from its ARPA file, or open that");
}

}  // namespace

File::File(Bytes bytes) : bytes_(std::move(bytes)) {
  const auto header = load<Header>(take(sizeof(Header)));
  const std::string_view kind = std::string_view(header.magic.data(), header.magic.size()).substr(kKenlmMagic.size());
  require_known(!kind.starts_with("incomplete"), "was not finished by build_binary");
  require_known(kind.starts_with(kVersionText), "is not of format version 5, which has been in use since 2011");
  require_known(header.samples == kSamples, "is from a big-endian or an old 32-bit machine, or is damaged");
  require_known(header.structure < kStructures.size(), "has a structure that KenLM 0.3.0 lacks");
  structure_ = static_cast<Structure>(header.structure);
  require_known(header.structure_version == (is_trie() ? 1 : 0), "has an unknown version of its structure");
  require_intact(header.order >= 2, "its order is impossible");
  slots_an_entry_ = header.slots_an_entry;
  has_words_ = header.has_words != 0;

  facts_.structure = kStructures[structure_];
  for (unsigned i = 0; i < header.order; ++i) {
    // An n-gram takes at least a bit, so no size that follows from a count that passes this check can overflow.
    facts_.counts.push_back(load<u64>(take(sizeof(u64))));
    require_intact(facts_.counts.back() / 8 < bytes_.view.size(), "it is truncated");
  }
  require_intact(facts_.counts[0] > 0 && facts_.counts[0] < ~Word{0}, "the vocabulary's size is impossible");
  take(round_up(offset_, 8) - offset_);
}

u64 File::slots_for(u64 entries) const {
  const float slots = slots_an_entry_ * static_cast<float>(entries);
  require_intact(slots_an_entry_ >= 1 && slots < static_cast<float>(bytes_.view.size()), "it is truncated");
  return kenlm::slots_for(entries, slots_an_entry_);
}

const u8* File::peek(u64 bytes) const {
  require_intact(bytes <= bytes_.view.size() - offset_, "it is truncated");
  return bytes_.view.data() + offset_;
}

const u8* File::take(u64 bytes) {
  const u8* start = peek(bytes);
  offset_ += bytes;
  return start;
}

void File::finish(u64 words) {
  words_ = words;
  if (!has_words_) return;
  constexpr std::string_view kFirst{"<unk>\0", 6};
  require_intact(std::memcmp(peek(kFirst.size()), kFirst.data(), kFirst.size()) == 0,
                 "its words are not where its header puts them");
}

std::string_view File::word_list() const {
  if (!has_words_) return {};
  const std::string_view list(reinterpret_cast<const char*>(peek(0)), bytes_.view.size() - offset_);
  require_intact(list.back() == '\0' && static_cast<u64>(std::ranges::count(list, '\0')) == words_,
                 "its list of words is truncated");
  return list;
}

std::vector<u8> header_bytes(File::Structure structure, std::span<const u64> counts, float slots_an_entry,
                             bool has_words) {
  Header header{{},
                kSamples,
                static_cast<u8>(counts.size()),
                {},
                slots_an_entry,
                structure,
                static_cast<u8>(has_words),
                {},
                structure >= File::kTrie ? 1U : 0U};
  std::ranges::copy(kVersionText, std::ranges::copy(kKenlmMagic, header.magic.begin()).out);
  std::vector<u8> bytes(round_up(sizeof(Header) + counts.size_bytes(), 8));
  std::memcpy(bytes.data(), &header, sizeof(Header));
  std::memcpy(&bytes[sizeof(Header)], counts.data(), counts.size_bytes());
  return bytes;
}

}  // namespace cnlm::kenlm

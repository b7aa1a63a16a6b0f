#include "index/coded_nodes.hpp"

namespace cnlm {
namespace {

constexpr u32 kLeastCodedSize = 2;
// A stored code is one number: the width of each tier, from the lowest bits up, and then the size of the dictionary.
constexpr unsigned kBitsOfWidths = NodeCode::kTiers * CodedNodes::kWidthBits;

NodeCode unpacked_code(u64 number) {
  NodeCode code{static_cast<u32>(number >> kBitsOfWidths)};
  for (u8& width : code.widths)
    width = static_cast<u8>(low_bits(std::exchange(number, number >> CodedNodes::kWidthBits), CodedNodes::kWidthBits));
  return code;
}

// Reads the codes, and returns their entries. Those of a leaf stay 0, which gives the first record.
decltype(CodedNodes::tiers) read_tiers(Reader& in) {
  const PackedInts codes(in);
  decltype(CodedNodes::tiers) tiers{};
  for (u32 size = kLeastCodedSize, dictionary = NodeRecords::kSharedBytes; size <= NodeRecords::kSmall; ++size) {
    const size_t i = size - kLeastCodedSize;
    const NodeCode code = i < codes.size() ? unpacked_code(codes[i]) : NodeCode();
    for (u32 tier = 0, offset = dictionary; const u32 width : code.widths) {
      tiers[size * NodeCode::kTiers + tier++] = offset << CodedNodes::kWidthBits | width;
      if (width != NodeCode::kOwnRecord) offset += NodeRecords::shared_bytes(size) << width;
    }
    dictionary += code.records * NodeRecords::shared_bytes(size);
  }
  return tiers;
}

}  // namespace

void CodedNodes::write_codes(Writer& out, std::span<const NodeCode> codes) {
  while (!codes.empty() && codes.back().records == 0) codes = codes.first(codes.size() - 1);
  std::vector<u64> numbers;
  for (const NodeCode& code : codes) {
    u64 number = code.records;
    for (size_t tier = NodeCode::kTiers; tier-- > 0;) number = number << kWidthBits | code.widths[tier];
    numbers.push_back(number);
  }
  PackedInts::write(out, numbers);
}

CodedNodes::CodedNodes(Reader in) : tiers(read_tiers(in)), codewords(in), groups(in), records(in.array<u8>()) {}

}  // namespace cnlm

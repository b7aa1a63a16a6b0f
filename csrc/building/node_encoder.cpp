#include "building/node_encoder.hpp"

#include "building/node_codes.hpp"

namespace cnlm {

NodeEncoder::Codeword NodeEncoder::prefix_of(u32 tier) {
  return {tier + 1 < NodeCode::kTiers ? 1U << tier : 0, NodeCode::prefix_length(tier)};
}

u64 NodeEncoder::write_dictionaries() {
  std::array<std::vector<u32>, NodeRecords::kSmall> by_size;
  for (u32 id = 0; id < small_.size(); ++id) by_size[Signature::of(small_[id]).size].push_back(id);
  write_shared_record({1, kMaxOrder, 1, {1, 1, 0, 0}});  // This is the record of every leaf.
  u64 total_length = 0;
  for (u32 size = 2; size < NodeRecords::kSmall; ++size) {
    std::vector<u32>& ids = by_size[size];
    std::ranges::sort(ids, {}, [&](u32 id) { return std::pair(~u64{small_.count(id)}, small_[id]); });
    std::vector<u64> counts(ids.size());
    std::ranges::transform(ids, counts.begin(), [&](u32 id) { return small_.count(id); });
    const auto [code, length] = fit_node_code(counts);
    codes_[size] = code;
    total_length += length;
    for (u32 tier = 0, record = 0; tier < NodeCode::kTiers; ++tier) {
      const u32 width = code.widths[tier];
      const Codeword prefix = prefix_of(tier);
      for (u32 i = 0; width != NodeCode::kOwnRecord && i < 1U << width && record < code.records; ++i, ++record) {
        shared_[ids[record]] = {prefix.bits | i << prefix.length, prefix.length + width};
        write_shared_record(Signature::of(small_[ids[record]]));
      }
    }
  }
  group_start_ = records_.byte_size();
  return total_length;
}

void NodeEncoder::write_record(const Signature& signature) {
  const auto& [continuations, once, twice, more] = signature.followers;
  const std::array counts{signature.degree, continuations - once - 2 * twice - 3 * more, once, twice, more};
  const unsigned size_bits = bits_for(signature.size);
  const unsigned spare = std::min(size_bits - bits_for(std::ranges::max(counts)), (1U << NodeRecords::kSpareBits) - 1);
  records_.put(spare, NodeRecords::kSpareBits);
  records_.put(std::min(signature.edge, NodeRecords::kLongEdge), NodeRecords::kShortEdgeBits);
  if (signature.edge >= NodeRecords::kLongEdge) records_.put(signature.edge, 8);
  for (const u64 count : counts) records_.put(count, size_bits - spare);
  records_.align();
}

void NodeEncoder::write_shared_record(const Signature& signature) {
  const u64 start = records_.byte_size();
  write_record(signature);
  records_.skip_to_byte(start + NodeRecords::shared_bytes(static_cast<u32>(signature.size)));
}

void NodeEncoder::add_small(u64 slot, u32 id) {
  if (shared_[id].length == 0) return add(slot, Signature::of(small_[id]));
  start_group(slot / CodedNodes::kGroupRows);
  waiting_.push_back({{slot, shared_[id].bits, shared_[id].length}, kShared});
}

void NodeEncoder::add(u64 slot, const Signature& signature) {
  start_group(slot / CodedNodes::kGroupRows);
  const auto& widths = codes_[std::min<u64>(signature.size, NodeRecords::kSmall)].widths;
  const Codeword prefix = prefix_of(static_cast<u32>(std::ranges::find(widths, NodeCode::kOwnRecord) - widths.begin()));
  waiting_.push_back({{slot, prefix.bits, prefix.length}, static_cast<u32>(records_.byte_size() - group_start_)});
  write_record(signature);
}

void NodeEncoder::start_group(u64 group) {
  static_assert(CodedNodes::kGroupRows * NodeRecords::kReach <= 1 << NodeCode::kOwnRecord,
                "an offset's width must fit an entry");
  for (; groups_.size() < group; waiting_.clear()) {
    unsigned width = 0;
    for (const Waiting& node : waiting_) width = node.own_offset == kShared ? width : bits_for(node.own_offset);
    for (auto [entry, offset] : waiting_) {
      if (offset != kShared) entry = {entry.key, entry.bits | offset << entry.length, entry.length + width};
      codewords_.add(entry);
    }
    groups_.push_back(std::exchange(group_start_, records_.byte_size()) << CodedNodes::kWidthBits | width);
  }
}

void NodeEncoder::finish(Writer& out) && {
  start_group(ceil_div(rows_, CodedNodes::kGroupRows));
  CodedNodes::write_codes(out, std::span(codes_).subspan(2));
  std::move(codewords_).write(out);
  PackedInts::write(out, groups_);
  out.array(std::move(records_).finish(NodeRecords::kReach));
}

}  // namespace cnlm

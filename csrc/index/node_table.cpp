#include "index/node_table.hpp"

#include <algorithm>

namespace cnlm {

namespace {

constexpr u32 kSmall = NodeTable::kSmall;
constexpr u32 kGroupNodes = NodeTable::kGroupNodes;

u64 unit_of(u32 size) {
  if (size < kSmall) return NodeTable::kSmallBytes;
  return size <= NodeTable::kLargestWithUnit1 ? 1 : size <= NodeTable::kLargestWithUnit2 ? 2 : 3;
}

class Encoder {
 public:
  explicit Encoder(std::span<const NodeChunk> chunks) {
    for (const NodeChunk& chunk : chunks) {
      for (u32 id = 0; id < chunk.signatures.size(); ++id) {
        if (chunk.signatures[id].size < kSmall) small_.add(chunk.signatures[id], chunk.signatures.count(id));
      }
    }
    write_dictionaries();
  }

  void add(const NodeChunk& chunk) {
    std::vector<u8> codes(chunk.signatures.size(), kOwnRecord);
    for (u32 id = 0; id < codes.size(); ++id) {
      if (chunk.signatures[id].size < kSmall) codes[id] = shared_codes_[small_.add(chunk.signatures[id], 0)];
    }
    auto next = chunk.nodes.begin();
    for (const bool is_slot : chunk.is_slot) {
      const u32 id = is_slot ? *next++ : 0;
      const u8 code = is_slot ? codes[id] : kGroupNodes;
      has_code_.push_back(code != kGroupNodes);
      if (code == kGroupNodes) continue;
      if (code == kOwnRecord) waiting_.emplace_back(chunk.signatures[id], codes_.size());
      codes_.push_back(code);
      if (codes_.size() % kGroupNodes == 0) write_group();
    }
  }

  void finish(Writer& out) && {
    write_group();
    // Codes are read eight bytes at a time, even for a node that comes after the last.
    codes_.resize(codes_.size() + sizeof(u64));
    has_code_.write(out);
    out.array(codes_);
    PackedInts::write(out, groups_);
    out.array(std::move(records_).finish(NodeTable::kRecordReach));
    out.array(dictionaries_);
  }

 private:
  static constexpr u8 kOwnRecord = 0;

  void write_record(const Signature& signature) {
    const auto& [continuations, once, twice, more] = signature.followers;
    records_.put(signature.edge, 8);
    for (const u32 field : {signature.degree, continuations, once, twice, more})
      records_.put(field, NodeTable::field_width(signature.size));
    records_.align();
  }

  void write_dictionaries() {
    std::array<std::vector<u32>, kSmall> by_size;
    for (u32 id = 0; id < small_.size(); ++id) {
      if (small_.count(id) > 1) by_size[small_[id].size].push_back(id);
    }
    shared_codes_.assign(small_.size(), kOwnRecord);
    write_record({1, kMaxOrder, 1, {1, 1, 0, 0}});  // Every leaf.
    for (u32 size = 2; size < kSmall; ++size) {
      std::vector<u32>& ids = by_size[size];
      std::ranges::stable_sort(ids, [&](u32 a, u32 b) { return small_.count(a) > small_.count(b); });
      dictionaries_[size] = static_cast<u16>(records_.byte_size() / NodeTable::kSmallBytes);
      for (size_t i = 0; i < std::min<size_t>(ids.size(), 256 - kGroupNodes); ++i) {
        shared_codes_[ids[i]] = static_cast<u8>(kGroupNodes + i);
        write_record(small_[ids[i]]);
      }
    }
  }

  // Short records go first, so that each offset fits a byte in its own unit.
  void write_group() {
    std::ranges::stable_sort(waiting_, {}, [](const auto& entry) { return NodeTable::field_width(entry.first.size); });
    const u64 start = groups_.emplace_back(records_.byte_size());
    for (const auto& [signature, rank] : waiting_) {
      const u64 unit = unit_of(signature.size);
      const u64 code = ceil_div(records_.byte_size() - start, unit);
      codes_[rank] = static_cast<u8>(code);
      records_.skip_to_byte(start + code * unit);
      write_record(signature);
    }
    waiting_.clear();
  }

  Interner<Signature> small_;
  std::vector<u8> shared_codes_;
  std::vector<std::pair<Signature, size_t>> waiting_;

  RankedBits::Builder has_code_;
  std::vector<u8> codes_;
  std::vector<u64> groups_;
  BitWriter records_;
  std::array<u16, kSmall> dictionaries_{};
};

}  // namespace

void NodeTable::write(Writer& out, std::span<const NodeChunk> chunks) {
  Encoder encoder(chunks);
  for (const NodeChunk& chunk : chunks) encoder.add(chunk);
  std::move(encoder).finish(out);
}

NodeTable::NodeTable(Reader& in) : has_code(in), codes(in.array<u8>()), groups(in), records(in.array<u8>()) {
  std::copy_n(in.array<u16>().at(0, kSmall), kSmall, dictionaries.begin());
}

}  // namespace cnlm

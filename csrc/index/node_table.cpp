#include "index/node_table.hpp"

#include <algorithm>

namespace cnlm {

class NodeTable::Encoder {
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
    std::vector<u8> codes(chunk.signatures.size() + 1, kGroupNodes);
    for (u32 id = 0; id < chunk.signatures.size(); ++id) {
      codes[id + 1] =
          chunk.signatures[id].size < kSmall ? shared_codes_[small_.add(chunk.signatures[id], 0)] : kOwnRecord;
    }
    for (const u32 slot : chunk.slots) {
      const u8 code = codes[slot];
      has_code_.push_back(code != kGroupNodes);
      if (code == kGroupNodes) continue;
      if (code == kOwnRecord) waiting_.emplace_back(chunk.signatures[slot - 1], codes_.size());
      codes_.push_back(code);
      if (codes_.size() % kGroupNodes == 0) write_group();
    }
  }

  void finish(Writer& out) && {
    // A node with no code still reads one, which may lie past the last.
    write_group();
    codes_.push_back(0);
    has_code_.write(out);
    out.array(codes_);
    PackedInts::write(out, groups_);
    out.array(std::move(records_).finish(kRecordReach));
    out.array(dictionaries_);
  }

 private:
  static constexpr u8 kOwnRecord = 0;

  void write_record(const Signature& signature) {
    const auto& [continuations, once, twice, more] = signature.followers;
    records_.put(signature.edge, 8);
    for (const u32 field : {signature.degree, continuations, once, twice, more})
      records_.put(field, field_width(signature.size));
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
      dictionaries_[size] = static_cast<u32>(records_.byte_size());
      for (size_t i = 0; i < std::min<size_t>(ids.size(), 256 - kGroupNodes); ++i) {
        shared_codes_[ids[i]] = static_cast<u8>(kGroupNodes + i);
        write_record(small_[ids[i]]);
      }
    }
  }

  // Short records go first, so that each offset fits a byte in its own unit.
  void write_group() {
    std::ranges::stable_sort(waiting_, {}, [](const auto& entry) { return field_width(entry.first.size); });
    const u64 start = groups_.emplace_back(records_.byte_size());
    for (const auto& [signature, rank] : waiting_) {
      const u64 unit = kUnits[field_width(signature.size)];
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
  std::array<u32, kSmall> dictionaries_{};
};

void NodeTable::write(Writer& out, std::span<const NodeChunk> chunks) {
  Encoder encoder(chunks);
  for (const NodeChunk& chunk : chunks) encoder.add(chunk);
  std::move(encoder).finish(out);
}

NodeTable::NodeTable(Reader& in) : has_code_(in), codes_(in.array<u8>()), groups_(in), records_(in.array<u8>()) {
  std::copy_n(in.array<u32>().at(0, kSmall), kSmall, dictionaries_.begin());
}

}  // namespace cnlm

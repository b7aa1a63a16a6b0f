#include "building/node_codes.hpp"

#include <numeric>

namespace cnlm {
namespace {

// About how many bits a node's own record takes, and its offset, and how many a record in a dictionary takes.
constexpr u64 kUsualOwnRecordBits = 28;
constexpr u64 kUsualOffsetBits = 6;
constexpr u64 kUsualSharedRecordBits = 44;

// Searches the codes for one size, by changing one thing at a time for as long as that saves space.
class CodeSearch {
 public:
  explicit CodeSearch(std::span<const u64> counts)
      : nodes_before_(counts.size() + 1),
        shareable_(static_cast<u32>(std::ranges::count_if(counts, [](u64 count) { return count > 1; }))) {
    std::partial_sum(counts.begin(), counts.end(), nodes_before_.begin() + 1);
    consider({0, {NodeCode::kOwnRecord}});
  }

  FittedCode run() {
    for (u32 width = 0; shareable_ > 0 && width <= std::min(bits_for(shareable_), NodeCode::kOwnRecord - 1); ++width) {
      NodeCode even;
      even.widths.fill(static_cast<u8>(width));
      even.widths.back() = NodeCode::kOwnRecord;
      descend(even);
    }
    return best_;
  }

 private:
  // Sets a code's number of records, and returns the bits that the nodes then take. Keeps the code if it is the best.
  u64 consider(NodeCode code) {
    u64 length = 0;
    u64 own_length = 0;
    code.records = 0;
    for (u32 tier = 0; tier < NodeCode::kTiers; ++tier) {
      if (code.widths[tier] == NodeCode::kOwnRecord) {
        own_length = NodeCode::prefix_length(tier) + kUsualOffsetBits;
        continue;
      }
      const u32 first = std::exchange(code.records, std::min(shareable_, code.records + (1U << code.widths[tier])));
      length +=
          (nodes_before_[code.records] - nodes_before_[first]) * (NodeCode::prefix_length(tier) + code.widths[tier]);
    }
    const u64 with_own_records = nodes_before_.back() - nodes_before_[code.records];
    length += with_own_records * own_length;
    const u64 bits = length + code.records * kUsualSharedRecordBits + with_own_records * kUsualOwnRecordBits;
    if (bits < least_bits_) std::tie(least_bits_, best_) = std::pair(bits, FittedCode{code, length});
    return bits;
  }

  // Tries widening and narrowing each run of tiers, and swapping neighbours, until no such change helps.
  void descend(NodeCode code) {
    for (u64 bits = consider(code), before = 0; std::exchange(before, bits) != bits;) {
      const auto adopt_if_better = [&](const NodeCode& changed) {
        if (const u64 changed_bits = consider(changed); changed_bits < bits)
          std::tie(bits, code) = std::pair(changed_bits, changed);
      };
      for (size_t first = 0; first < NodeCode::kTiers; ++first) {
        for (size_t last = first; last < NodeCode::kTiers; ++last) {
          for (const int change : {-1, 1}) adopt_if_better(with_widths_changed(code, first, last, change));
        }
        NodeCode swapped = code;
        std::swap(swapped.widths[first], swapped.widths[(first + 1) % NodeCode::kTiers]);
        adopt_if_better(swapped);
      }
    }
  }

  static NodeCode with_widths_changed(NodeCode code, size_t first, size_t last, int change) {
    for (u8& width : std::span(code.widths).subspan(first, last + 1 - first)) {
      if (width != NodeCode::kOwnRecord)
        width = static_cast<u8>(std::clamp<int>(width + change, 0, NodeCode::kOwnRecord - 1));
    }
    return code;
  }

  std::vector<u64> nodes_before_;  // For each record, how many nodes have a commoner one, and then the number of all.
  u32 shareable_;                  // The number of records that several nodes have.
  FittedCode best_{};
  u64 least_bits_ = ~u64{0};
};

}  // namespace

FittedCode fit_node_code(std::span<const u64> counts) { return CodeSearch(counts).run(); }

}  // namespace cnlm

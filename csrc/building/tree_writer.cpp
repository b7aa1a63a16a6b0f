#include "building/tree_writer.hpp"

#include "building/counting.hpp"

namespace cnlm {
namespace {

// Encodes nodes in the form that Nodes reads (index/nodes.hpp). The nodes must be added in order of slot.
class NodeEncoder {
 public:
  // Writes a dictionary for each small size, of the commonest signatures that occur more than once. `small` has the
  // packed signatures of all the small nodes, with their counts, and must outlive the encoder.
  explicit NodeEncoder(const Interner<u64>& small) : small_(small), shared_codes_(small.size(), kOwnRecord) {
    std::array<std::vector<u32>, kSmall> by_size;
    for (u32 id = 0; id < small.size(); ++id) {
      if (small.count(id) > 1) by_size[Signature::of(small[id]).size].push_back(id);
    }
    write_record({1, kMaxOrder, 1, {1, 1, 0, 0}});  // The first record stands for every leaf.
    for (u32 size = 2; size < kSmall; ++size) {
      std::vector<u32>& ids = by_size[size];
      std::ranges::stable_sort(ids, [&](u32 a, u32 b) { return small.count(a) > small.count(b); });
      dictionaries_[size] = static_cast<u16>(records_.byte_size() / Nodes::kSmallBytes);
      for (size_t i = 0; i < std::min<size_t>(ids.size(), kDictionaryCodes); ++i) {
        shared_codes_[ids[i]] = static_cast<u8>(kGroupNodes + i);
        write_record(Signature::of(small[ids[i]]));
      }
    }
  }

  // Adds a small node, whose signature has this id in `small`. A node with the commonest signature of its size takes no
  // space.
  void add_small(u64 slot, u32 id) {
    if (const u8 code = shared_codes_[id]; code == kOwnRecord) {
      add(slot, Signature::of(small_[id]));
    } else if (code != kGroupNodes) {
      add_code(slot, code);
    }
  }
  // Appends a node to the tree that is being written, with its counts stored in full rather than as a dictionary's
  // code. `slot` is the row that names the node.
  void add(u64 slot, const Signature& signature) {
    waiting_.emplace_back(signature, codes_.size());
    add_code(slot, kOwnRecord);
  }

  // Writes all the nodes to `out`, for an index of `rows` rows.
  void finish(Writer& out, u64 rows) && {
    write_group();
    // Codes are read eight bytes at a time, even for a node that comes after the last.
    codes_.grow_to(codes_.size() + sizeof(u64));
    std::move(has_code_).write(out, rows);
    out.array(std::move(codes_));
    PackedInts::write(out, groups_);
    out.array(std::move(records_).finish(Nodes::kRecordReach));
    out.array(dictionaries_);
  }

 private:
  // The code of a node that is not in a dictionary, until `write_group` replaces it with the offset of the node's
  // record.
  static constexpr u8 kOwnRecord = 0;
  static constexpr u32 kSmall = Nodes::kSmall;
  static constexpr u32 kGroupNodes = Nodes::kGroupNodes;
  // A small node's code byte points at a record of its group if it is below kGroupNodes, and else into the dictionary.
  static constexpr u32 kDictionaryCodes = 256 - kGroupNodes;

  // Returns the number of bytes that the code of a node of `size` rows counts its record's offset in.
  static u64 unit_of(u64 size) {
    if (size < kSmall) return Nodes::kSmallBytes;
    return size <= Nodes::kLargestWithUnit1 ? 1 : size <= Nodes::kLargestWithUnit2 ? 2 : 3;
  }

  // Gives the node at `slot` a code, and writes the group's records if that fills the group.
  void add_code(u64 slot, u8 code) {
    has_code_.set(slot);
    codes_.push_back(code);
    if (codes_.size() % kGroupNodes == 0) write_group();
  }

  void write_record(const Signature& signature) {
    const auto& [continuations, once, twice, more] = signature.followers;
    records_.put(signature.edge, 8);
    for (const u64 field : {signature.degree, continuations, once, twice, more})
      records_.put(field, Nodes::field_width(signature.size));
    records_.align();
  }

  // Writes the records of the current group, and sets each node's code to its record's offset. Short records go first,
  // so that each offset fits a byte in its own unit.
  void write_group() {
    std::ranges::sort(waiting_, {},
                      [](const auto& entry) { return std::pair(Nodes::field_width(entry.first.size), entry.second); });
    const u64 start = records_.byte_size();
    groups_.push_back(start);
    for (const auto& [signature, rank] : waiting_) {
      const u64 unit = unit_of(signature.size);
      const u64 code = ceil_div(records_.byte_size() - start, unit);
      codes_[rank] = static_cast<u8>(code);
      records_.skip_to_byte(start + code * unit);
      write_record(signature);
    }
    waiting_.clear();
  }

  const Interner<u64>& small_;
  std::vector<u8> shared_codes_;  // For each small signature, its dictionary code or kOwnRecord.
  // The current group's nodes that need records, each with the place of its code in `codes_`.
  std::vector<std::pair<Signature, size_t>> waiting_;

  RankedBits::Builder has_code_;
  Buffer<u8> codes_;
  Buffer<u64> groups_;
  BitWriter records_;
  std::array<u16, kSmall> dictionaries_{};
};

// Returns totals with only `occurrences` set, for each length from 1 to the order or to the longest that occurs. An
// n-gram of two or more tokens ends at every token of a sentence but the first `n - 2`, not counting <s>.
std::vector<NgramTotals> count_occurrences(const TextCounts& counts, u32 order) {
  std::vector<NgramTotals> totals{{counts.tokens, 0, {}}};
  u64 occurrences = counts.tokens;
  for (u64 long_enough = counts.sentences(); totals.size() < order && occurrences > 0;) {
    totals.push_back({occurrences, 0, {}});
    occurrences -= long_enough;
    long_enough -= counts.of_lengths[totals.size() - 1];
  }
  return totals;
}

// Sets `types` and `with_m` in each length's totals. `lengths` is the sum of all the chunks' counts. An occurrence is
// of a new type unless its row shares at least that many tokens with the row before.
void add_types(std::span<const LengthCounts> lengths, u64 sentences, std::span<NgramTotals> totals) {
  u64 rows_sharing_as_many = 0;
  for (size_t length = totals.size(); length > 0; --length) {
    NgramTotals& total = totals[length - 1];
    const LengthCounts& counts = lengths[length];
    rows_sharing_as_many += counts.rows_sharing;
    u64 types_past_one = 0;
    for (size_t m = 2; m < counts.types_with_m.size(); ++m) {
      types_past_one += counts.types_with_m[m];
      if (m <= total.with_m.size()) total.with_m[m - 1] = counts.types_with_m[m];
    }
    if (length == 1) rows_sharing_as_many -= sentences - 1;
    total.types = total.occurrences - rows_sharing_as_many;
    total.with_m[0] = total.types - types_past_one;
  }
}

}  // namespace

void write_tree(Writer& out, const Plan& plan, const TextCounts& counts, const Executor& executor) {
  FollowerCounts root{};
  std::vector<LengthCounts> lengths(plan.order + 1);
  Interner<u64> small;
  for (size_t chunk = 0; chunk < plan.chunks(); ++chunk) {
    const CountedChunk counted(executor.scratch, chunk);
    for (u64 FollowerCounts::* field :
         {&FollowerCounts::continuations, &FollowerCounts::once, &FollowerCounts::twice, &FollowerCounts::more})
      root.*field += counted.root.*field;
    for (size_t length = 0; length < lengths.size(); ++length) {
      lengths[length].rows_sharing += counted.lengths[length].rows_sharing;
      for (size_t m = 0; u64& types : lengths[length].types_with_m) types += counted.lengths[length].types_with_m[m++];
    }
    for (size_t i = 0; i < counted.signatures.size(); ++i) small.add(counted.signatures[i], counted.uses[i]);
  }

  NodeEncoder encoder(small);
  for (size_t chunk = 0; chunk < plan.chunks(); ++chunk) {
    executor.runner.report("joining nodes", plan.cuts[chunk].first_row, plan.rows());
    std::vector<u32> ids;
    for (const u64 signature : CountedChunk(executor.scratch, chunk).signatures) ids.push_back(small.add(signature, 0));
    CountedChunk::for_each_node(
        executor.scratch, plan, chunk, [&](u64 slot, u32 id) { encoder.add_small(slot, ids[id]); },
        [&](u64 slot, const Signature& signature) { encoder.add(slot, signature); });
  }
  CountedChunk::remove_all(executor.scratch, plan);
  std::move(encoder).finish(out, plan.rows());

  out.number(plan.order);
  std::vector<Index::HalfOfRoot> halves{root.low_halves()};
  if (plan.rows() > kMaxSmallRows) halves.push_back(FollowerCounts{root.continuations >> 32, 0, 0, 0}.low_halves());
  out.array(halves);
  std::vector<NgramTotals> totals = count_occurrences(counts, plan.order);
  add_types(lengths, counts.sentences(), totals);
  out.array(totals);
}

}  // namespace cnlm

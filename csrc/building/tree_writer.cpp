#include "building/tree_writer.hpp"

#include "building/counting.hpp"
#include "building/node_encoder.hpp"

namespace cnlm {
namespace {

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

void write_tree(Sections& sections, const Plan& plan, const TextCounts& counts, const Executor& executor) {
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

  NodeEncoder encoder(small, plan.rows(), executor.runner);
  for (size_t chunk = 0; chunk < plan.chunks(); ++chunk) {
    executor.runner.report("joining nodes", plan.cuts[chunk].first_row, plan.rows());
    std::vector<u32> ids;
    for (const u64 signature : CountedChunk(executor.scratch, chunk).signatures) ids.push_back(small.add(signature, 0));
    CountedChunk::for_each_node(
        executor.scratch, plan, chunk, [&](u64 slot, u32 id) { encoder.add_small(slot, ids[id]); },
        [&](u64 slot, const Signature& signature) { encoder.add(slot, signature); });
  }
  CountedChunk::remove_all(executor.scratch, plan);
  std::move(encoder).finish(sections.add(std::string(CodedNodes::kSection)));

  Writer& out = sections.add("tree");
  out.number(plan.order);
  std::vector<Index::HalfOfRoot> halves{root.low_halves()};
  if (plan.rows() > kMaxSmallRows) halves.push_back(FollowerCounts{root.continuations >> 32, 0, 0, 0}.low_halves());
  out.array(halves);
  std::vector<NgramTotals> totals = count_occurrences(counts, plan.order);
  add_types(lengths, counts.sentences(), totals);
  std::vector<u64> numbers;
  for (const auto& [occurrences, types, with_m] : totals)
    numbers.insert(numbers.end(), {occurrences, types, with_m[0], with_m[1], with_m[2], with_m[3]});
  PackedInts::write(out, numbers);
}

}  // namespace cnlm

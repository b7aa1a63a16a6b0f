#include "index/nodes.hpp"

#include "simd/reading.hpp"

#define CNLM_KERNEL "index/node_lookup.inl"
#include "simd/for_each_cpu.inl"

namespace cnlm {

Nodes::Nodes(const Image& image, Reader& tree)
    : stored_(Reader::has_section(image, CodedNodes::kSection)
                  ? decltype(stored_)(CodedNodes({image, CodedNodes::kSection}))
                  : ListedNodes(tree)) {}

void Nodes::answer(NodeQueries& queries, size_t count) const {
  if (count == 0) return;
  if (const auto* coded = std::get_if<CodedNodes>(&stored_))
    return CNLM_BEST(lookup::answer<CodedNodes>)(*coded, queries.cells(), count);
  CNLM_BEST(lookup::answer<ListedNodes>)(*std::get_if<ListedNodes>(&stored_), queries.cells(), count);
}

}  // namespace cnlm

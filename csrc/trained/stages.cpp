// Defines `run_jobs`, from train.hpp, which finds a stage by name for a cluster's worker. Every stage must be listed
// here, or it will run only on threads.
#include <stdexcept>

#include "building/counting.hpp"
#include "building/dealing.hpp"
#include "building/merging_keys.hpp"
#include "building/sorting.hpp"
#include "layouts/fast/building/entries.hpp"
#include "layouts/fast/building/placing.hpp"
#include "layouts/fast/building/probabilities.hpp"
#include "layouts/fast/building/uniques.hpp"
#include "trained/train.hpp"

namespace cnlm {

void run_jobs(ScratchStore& scratch, std::string_view stage, std::string_view settings, std::span<const size_t> jobs) {
  for (const Stage* known : {&kPacking, &kDealing, &kSorting, &kCounting, &kMerging, &kFindingUniques, &kFindingRepeats,
                             &kHashingPrefixes, &kFindingProbabilities, &kPlacing}) {
    if (known->name != stage) continue;
    std::ranges::for_each(jobs, known->open(scratch, settings));
    return trim_heap();
  }
  throw std::invalid_argument("there is no stage named " + std::string(stage));
}

}  // namespace cnlm

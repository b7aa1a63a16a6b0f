// Joins the chunks' nodes and counts into the tree's section of a model file.
#pragma once

#include "building/plan.hpp"
#include "store/sections.hpp"

namespace cnlm {

void write_tree(Writer& out, const Plan& plan, const TextCounts& counts, const Executor& executor);

}  // namespace cnlm

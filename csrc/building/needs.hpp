// The form in which a task states the memory and scratch space that it will take. trained/needs.hpp has the estimates
// for whole tasks, and lists the terms that they are made of.
#pragma once

#include "util/types.hpp"

namespace cnlm {

// The bytes that a task takes at its peak, if it runs on one thread and the scratch store keeps every result in files.
struct Needs {
  u64 memory;
  u64 scratch;
};

}  // namespace cnlm

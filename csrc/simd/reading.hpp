// What every kernel needs: `Wide`, and checked reads from a model's arrays.
#pragma once

#include "simd/columns.hpp"
#include "simd/wide.hpp"
#include "store/array.hpp"

#define CNLM_KERNEL "simd/reading.inl"
#include "simd/for_each_cpu.inl"

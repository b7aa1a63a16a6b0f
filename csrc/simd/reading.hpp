// Provides what kernels on `Wide` vectors share: loads and stores of columns, and checked reads from a model's arrays.
// The functions are in reading.inl, which is compiled here for each processor.
#pragma once

#include "simd/columns.hpp"
#include "simd/wide.hpp"
#include "store/array.hpp"

#define CNLM_KERNEL "simd/reading.inl"
#include "simd/for_each_cpu.inl"

// What TableScorer compiles for each processor.
#include "layouts/fast/encoding.inl"
#include "layouts/fast/matching.inl"

// What TableScorer compiles for each processor.
#include "fast/encoding.inl"
#include "fast/matching.inl"

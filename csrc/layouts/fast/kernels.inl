// Gathers the kernels of the fast layout's scorers. fast_scorer.cpp has simd/for_each_cpu.inl include this file once
// for each processor, inside that processor's namespace, such as cnlm::avx2.
//
// The kernels include no headers, so the includer must first include fast_state.hpp, skipgram/model.hpp,
// scoring/id_scorer.hpp, simd/lane_tricks.hpp, simd/search.hpp and <algorithm>. The order below matters, since the last
// three files use matching.inl.
#include "layouts/fast/encoding.inl"
#include "layouts/fast/matching.inl"
#include "layouts/fast/rule_steps.inl"
#include "layouts/fast/skipgram/predicting.inl"
#include "layouts/fast/skipgram/stepping.inl"

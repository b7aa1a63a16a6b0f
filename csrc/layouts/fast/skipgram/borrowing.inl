// Wraps shared functions that return vectors, so that a kernel can call them. Clang will not return a vector from a
// function for one processor to a function for another, so these wrappers pass the result through `call_into`.
//
// predicting.inl includes this file first, in a processor's namespace. It needs simd/lane_tricks.hpp.

namespace fast_skipgram {

// Returns `Function(arguments...)`, for a function outside this processor's namespace that returns a vector.
template <auto Function, class... Arguments>
CNLM_INLINE auto borrowed(const Arguments&... arguments) {
  decltype(Function(arguments...)) result;
  call_into<Function>(result, arguments...);
  return result;
}

// Loads a vector from an address of any alignment. This and the next three hide their namesakes in simd/lanes.hpp, so
// that a kernel gets their results through `borrowed`.
template <class Vector>
CNLM_INLINE Vector lanes_at(const void* first) {
  return borrowed<cnlm::lanes_at<Vector>>(first);
}
CNLM_INLINE Lanes to_lanes(const LaneArray& array) { return lanes_at<Lanes>(&array); }
CNLM_INLINE Lanes to_real(const IntLanes& ints) { return borrowed<cnlm::to_real>(ints); }
CNLM_INLINE Lanes indicator(const IntLanes& comparison) { return borrowed<cnlm::indicator>(comparison); }

}  // namespace fast_skipgram

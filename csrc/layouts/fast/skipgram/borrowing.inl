// Gives this processor's namespace the shared functions that return vectors. See `call_into`.

namespace fast_skipgram {

template <auto Function, class... Arguments>
CNLM_INLINE auto borrowed(const Arguments&... arguments) {
  decltype(Function(arguments...)) result;
  call_into<Function>(result, arguments...);
  return result;
}

template <class Vector>
CNLM_INLINE Vector lanes_at(const void* first) {
  return borrowed<cnlm::lanes_at<Vector>>(first);
}
CNLM_INLINE Lanes to_lanes(const LaneArray& row) { return lanes_at<Lanes>(&row); }
CNLM_INLINE Lanes to_real(const IntLanes& ints) { return borrowed<cnlm::to_real>(ints); }
CNLM_INLINE Lanes indicator(const IntLanes& comparison) { return borrowed<cnlm::indicator>(comparison); }

}  // namespace fast_skipgram

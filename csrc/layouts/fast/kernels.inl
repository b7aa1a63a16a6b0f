// What the fast layout's scorers compile for each processor.
#include "layouts/fast/encoding.inl"
#include "layouts/fast/matching.inl"
#include "layouts/fast/rule_steps.inl"
#include "layouts/fast/skipgram/predicting.inl"

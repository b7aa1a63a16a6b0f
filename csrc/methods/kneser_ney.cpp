#include "methods/kneser_ney.hpp"

#include <optional>

#include "methods/smoothed_method.hpp"

namespace cnlm {
namespace {

// The discounts to use where the closed form fails. They are those of `lmplz --discount_fallback`.
constexpr Discounts kFallback{0.5, 1, 1.5};
// Past this order, a failed estimate takes the discounts of the order before, rather than kFallback. Counts run out
// gradually there, so those are the better guess.
constexpr size_t kLastOrderWithFallback = 10;

// Estimates one order's discounts by equation 26 of Chen and Goodman (1998), or returns nullopt if the counts give no
// positive ones. `Count` is 3 for modified Kneser-Ney, or 1 for Ney's single discount.
template <size_t Count>
std::optional<Discounts> closed_form(const NgramTotals& totals) {
  std::array<double, 4> n{};
  std::ranges::copy(totals.with_m, n.begin());
  const double y = n[0] / (n[0] + 2 * n[1]);
  Discounts discounts{y, y, y};
  if (n[0] == 0 || n[1] == 0) return std::nullopt;
  for (size_t i = 1; i < Count; ++i) {
    const auto m = static_cast<double>(i + 1);
    discounts[i] = n[i] == 0 ? 0 : m - (m + 1) * y * n[i + 1] / n[i];
    if (discounts[i] <= 0) return std::nullopt;
  }
  return discounts;
}

// Returns the discounts for each depth from the root, with `fallback` for the low orders whose closed form fails.
template <size_t Count>
std::vector<Discounts> estimate(const Index& index, Discounts fallback) {
  std::vector<Discounts> by_depth;
  for (const NgramTotals& totals : index.totals()) {
    if (by_depth.size() >= kLastOrderWithFallback) fallback = by_depth.back();
    by_depth.push_back(closed_form<Count>(totals).value_or(fallback));
  }
  return by_depth;
}

// Returns plain Kneser-Ney's discounts for each depth: the same number three times.
std::vector<Discounts> estimate_plain(const Index& index) {
  return estimate<1>(index, {kFallback[0], kFallback[0], kFallback[0]});
}

// The Smoother of Kneser-Ney, which looks up each level's discounts by its depth.
class KneserNey {
 public:
  explicit KneserNey(std::span<const Discounts> by_depth) {
    for (size_t depth = 0; depth < std::min(by_depth.size(), discounts_.size()); ++depth) {
      std::ranges::copy(by_depth[depth], discounts_[depth].begin());
    }
  }

  CNLM_INLINE Smoothing operator()(std::span<const Level> some, const LevelLanes& /*counts*/) const {
    Lanes vectors[kLanes];
    for (size_t lane = 0; lane < kLanes; ++lane) vectors[lane] = to_lanes(discounts_[in_lane(some, lane).depth]);
    transpose(vectors);
    return {{vectors[0], vectors[1], vectors[2]}, Lanes{}, Lanes{}};
  }

 private:
  std::array<LaneArray, kMaxOrder> discounts_{};
};

void train_kn(Writer& out, const Training& training) { out.array(estimate_plain(training.index)); }

// Writes the estimated discounts of each depth, with any that the user gave in their place.
void train_mkn(Writer& out, const Training& training) {
  std::vector<Discounts> by_depth = estimate<3>(training.index, kFallback);
  const auto& given = training.options.list("discounts");
  for (size_t i = 0; i < std::min(given.size(), 3 * by_depth.size()); ++i) by_depth[i / 3][i % 3] = given[i];
  out.array(by_depth);
}

std::unique_ptr<Method> open_kneser_ney(Reader& in, const Index& index) {
  return kneser_ney_with(in.array<Discounts>().all(), index);
}

}  // namespace

std::unique_ptr<BackoffMethod> kneser_ney_with(std::span<const Discounts> by_depth, const Index& index) {
  return smoothed_method(KneserNey(by_depth), index);
}

std::vector<double> kneser_ney_discounts(const Index& index) {
  std::vector<double> by_depth;
  for (const Discounts& discounts : estimate_plain(index)) by_depth.push_back(discounts[0]);
  return by_depth;
}

std::unique_ptr<Method> modified_kneser_ney(const Index& index) {
  return kneser_ney_with(estimate<3>(index, kFallback), index);
}

MethodEntry kn_method() {
  return {.name = "kn",
          .summary = "Kneser-Ney",
          .train = train_kn,
          .open = open_kneser_ney,
          .has_fast_layout = true,
          .takes_large_text = true};
}

MethodEntry mkn_method() {
  return {.name = "mkn",
          .summary = "modified Kneser-Ney, as lmplz estimates it",
          .train = train_mkn,
          .open = open_kneser_ney,
          .options = {{"discounts", Option::Kind::kDiscountsByOrder, "[]",
                       "for each order, from unigrams up; the rest are estimated"}},
          .has_fast_layout = true,
          .takes_large_text = true};
}

}  // namespace cnlm

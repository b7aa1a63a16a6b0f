// Trains `gibbs`: runs the sampler over the whole text, and writes the saved samples in the form that gibbs.hpp
// describes.
#include <cmath>
#include <numeric>
#include <stdexcept>
#include <string>

#include "index/unpacked.hpp"
#include "methods/copies/shingles.hpp"
#include "methods/part_of_text.hpp"
#include "methods/samplers/gibbs.hpp"
#include "methods/samplers/seating_likelihood.hpp"
#include "succinct/records.hpp"

namespace cnlm {
namespace {

// The discounts that sampling starts from, by depth. The first five are the Sequence Memoizer's own starting values.
constexpr std::array kFirstDiscounts{0.62, 0.69, 0.74, 0.80, 0.95, 0.95, 0.95, 0.95};
// At infinite order, this many depths have a concentration of their own, and edges are coagulated from the last of
// them.
constexpr size_t kOwnConcentrations = 5;

// Returns the hyperparameters to start from: those that the options fix, and defaults for the rest.
Hyperparameters starting_point(const Training& training) {
  const u32 order = training.index.order();
  Hyperparameters start{training.options.list("discounts"), training.options.list("concentrations"), false};
  if (start.discounts.empty())
    start.discounts.assign(kFirstDiscounts.begin(),
                           kFirstDiscounts.begin() + std::min<size_t>(order, kFirstDiscounts.size()));
  // A chain of Dirichlet processes is not itself a Dirichlet process, so a discount of 0 rules out coagulation.
  start.coagulated = order == kMaxOrder && std::ranges::min(start.discounts) > 0;
  if (start.concentrations.empty())
    start.concentrations.assign(start.coagulated ? kOwnConcentrations : std::min<size_t>(order, kFirstDiscounts.size()),
                                1);
  return start;
}

// Collects samples of a franchise's seating, and writes them with restaurants and dishes in the order of their keys.
class Samples {
 public:
  Samples(const Franchise& franchise, u64 vocabulary_size) : franchise_(franchise) {
    for (u32 id = 0; id < franchise.restaurants().size(); ++id)
      restaurants_.emplace_back(franchise.restaurants()[id].key, id);
    std::ranges::sort(restaurants_);
    std::vector<u64> places(restaurants_.size());
    for (size_t place = 0; place < places.size(); ++place) places[restaurants_[place].second] = place;

    std::vector<u64> dish_counts(places.size());
    for (u32 id = 0; id < franchise.dishes().size(); ++id) {
      const Franchise::Dish& dish = franchise.dishes()[id];
      dishes_.emplace_back(places[dish.restaurant] * vocabulary_size + dish.word, id);
      ++dish_counts[places[dish.restaurant]];
    }
    std::ranges::sort(dishes_);
    Records::Part& heads = restaurant_parts_.emplace_back();
    for (u64 first = 0; const u64 count : dish_counts)
      heads.add_record(std::array{std::exchange(first, first + count), count});
  }

  // Saves the franchise's current seating, and these hyperparameters, as one more sample.
  void add(const Hyperparameters& hyperparameters) {
    for (const auto* values : {&hyperparameters.discounts, &hyperparameters.concentrations}) {
      // Single precision hides the last-bit differences between platforms' logarithms.
      for (const double value : *values) parameters_.real(static_cast<float>(value));
    }
    Records::Part& totals = restaurant_parts_.emplace_back();
    for (const auto& [key, id] : restaurants_) {
      totals.add_record(
          std::array<u64, 2>{franchise_.restaurants()[id].customers, franchise_.restaurants()[id].tables});
    }
    Records::Part& seatings = dish_parts_.emplace_back();
    std::vector<u64> numbers;
    for (const auto& [key, id] : dishes_) {
      const Franchise::Dish& dish = franchise_.dishes()[id];
      const DepthRange depths = franchise_.depth_ranges()[franchise_.restaurants()[dish.restaurant].depth_range];
      numbers = {dish.seating.customers(), dish.seating.tables()};
      if (depths.top < depths.bottom) {
        numbers.push_back(dish.seating.bins().size());
        for (const auto [size, tables] : dish.seating.bins()) numbers.insert(numbers.end(), {size, tables});
      }
      seatings.add_record(numbers);
    }
  }

  // Writes every sample's hyperparameters, the keys of the restaurants and of the dishes, and then their records.
  void write(Writer& out, const Runner& runner) const {
    out.append(parameters_);
    for (const auto* keyed : {&restaurants_, &dishes_}) {
      const auto fill = [&](size_t rank, std::span<u64> keys) {
        for (u64& key : keys) key = (*keyed)[rank++].first;
      };
      KeySet::write(out, keyed->size(), fill, runner);
    }
    Records::write(out, restaurant_parts_);
    Records::write(out, dish_parts_);
  }

 private:
  const Franchise& franchise_;
  // The key and the index in the franchise of each restaurant and each dish, sorted by key.
  std::vector<std::pair<u64, u32>> restaurants_;
  std::vector<std::pair<u64, u32>> dishes_;
  Writer parameters_;
  std::vector<Records::Part> restaurant_parts_;
  std::vector<Records::Part> dish_parts_;
};

// Resamples the discounts and the concentrations, except for those that the options fix.
void resample(Hyperparameters& hyperparameters, SeatingLikelihood& likelihood, const Options& options, Random& random) {
  const GammaPrior prior{options.list("prior")[0], options.list("prior")[1]};
  if (options.list("discounts").empty()) likelihood.sample_discounts(hyperparameters, random);
  if (options.list("concentrations").empty()) likelihood.sample_concentrations(hyperparameters, prior, random);
}

// Returns hyperparameters sampled on the text without its copies, which would make long contexts look certain.
Hyperparameters sampled_on_originals(const Training& training, Random& random) {
  constexpr u64 kSweeps = 20;
  Hyperparameters hyperparameters = starting_point(training);
  Text text = Unpacked(training.index).text();
  const std::vector<bool> is_original = find_originals(text, training);
  text = keep_stretches(text, [&](size_t stretch) -> bool { return is_original[stretch]; });
  const auto image = index_of_part(std::move(text), training);
  Franchise franchise(Index(*image), hyperparameters.coagulation(), training.runner);
  for (u64 sweep = 0; sweep < kSweeps; ++sweep) {
    const auto poll = [&] { training.runner.report("sampling without copies", sweep, kSweeps); };
    poll();
    franchise.sweep(hyperparameters, random, poll);
    SeatingLikelihood likelihood(franchise);
    resample(hyperparameters, likelihood, training.options, random);
  }
  if (!training.options.list("discounts").empty()) return hyperparameters;
  // Originals have few long matches, so their deep discounts come near 1, at which the whole text's copies would count
  // for nothing: hence this cap. A closed grammar takes its discounts towards 0, which would leave no room for other
  // lines: hence the floor, in proportion to closedness.
  constexpr double kMostDiscount = 0.85;
  for (size_t depth = 0; double& discount : hyperparameters.discounts)
    discount = std::min(kMostDiscount, std::max(discount, training.repetition.closedness * kFirstDiscounts[depth++]));
  return hyperparameters;
}

// Runs the sweeps and writes the samples. On text that would mislead a fit, the hyperparameters are first sampled
// without its copies, and then stay fixed.
void train_gibbs(Writer& out, const Training& training) {
  const Options& options = training.options;
  const u64 burn_in = options.integer("burn_in");
  const u64 thin = options.integer("thin");
  const u64 sweeps = burn_in + thin * options.integer("samples");
  const bool are_all_given = !options.list("discounts").empty() && !options.list("concentrations").empty();
  const bool uses_originals = training.repetition.misleads_a_fit() && !are_all_given;

  Random random(options.integer("seed"));
  Hyperparameters hyperparameters = uses_originals ? sampled_on_originals(training, random) : starting_point(training);
  Franchise franchise(training.index, hyperparameters.coagulation(), training.runner);
  Samples samples(franchise, training.index.vocabulary().size());
  std::vector<float> log_likelihoods;
  std::string stage = "sampling";
  for (u64 sweep = 1; sweep <= sweeps; ++sweep) {
    const auto poll = [&] { training.runner.report(stage, sweep - 1, sweeps); };
    poll();
    franchise.sweep(hyperparameters, random, poll);
    SeatingLikelihood likelihood(franchise);
    if (!uses_originals) resample(hyperparameters, likelihood, options, random);
    log_likelihoods.push_back(static_cast<float>(likelihood(hyperparameters)));
    stage = "sampling: log-likelihood " + std::to_string(std::llround(log_likelihoods.back()));
    if (sweep > burn_in && (sweep - burn_in) % thin == 0) samples.add(hyperparameters);
  }

  out.array(log_likelihoods);
  out.number(options.integer("seed"));
  out.number(options.integer("samples"));
  out.number(hyperparameters.discounts.size());
  out.number(hyperparameters.concentrations.size());
  out.number(hyperparameters.coagulated ? 1 : 0);
  samples.write(out, training.runner);
}

// Throws std::invalid_argument if the options fix both the discount and the concentration of some depth at 0.
void require_new_tables(const Options& options) {
  const std::vector<double>& discounts = options.list("discounts");
  const std::vector<double>& concentrations = options.list("concentrations");
  if (discounts.empty() || concentrations.empty()) return;
  const Hyperparameters fixed{discounts, concentrations, false};
  for (u32 depth = 0; depth < std::max(discounts.size(), concentrations.size()); ++depth) {
    if (fixed.discount(depth, depth) > 0 || fixed.concentration(depth) > 0) continue;
    throw std::invalid_argument(
        "depth " + std::to_string(depth) +
        " has neither a discount nor a concentration, so new words would be impossible; raise one");
  }
}

}  // namespace

MethodEntry gibbs_method() {
  // A discount must be below 1.
  constexpr double kLargestFixedDiscount = 0.999999;
  // Estimates of training's memory for each token: the franchise, and each saved sample.
  constexpr u64 kFranchiseBytes = 90;
  constexpr u64 kSampleBytes = 4;
  using enum Option::Kind;
  return {.name = "gibbs",
          .summary = "the Sequence Memoizer, sampled in training",
          .train = train_gibbs,
          .open = open_gibbs,
          .options = {{"samples", kWhole, "5", "to save and average", 1, kMostSweeps},
                      {"burn_in", kWhole, "20", "sweeps before those that lead to samples", 0, kMostSweeps},
                      {"thin", kWhole, "3", "sweeps for each sample", 1, kMostSweeps},
                      prior_option(),
                      {"discounts", kByDepth, "null", "fixes them: one for all depths, or one for each", 0,
                       kLargestFixedDiscount},
                      {"concentrations", kByDepth, "null", "fixes them likewise", 0, kLargestParameter},
                      seed_option()},
          .is_quick = false,
          .memory = [](u64 tokens, const Options& options) -> u64 {
            return tokens * (kFranchiseBytes + kSampleBytes * u64{options.integer("samples")});
          },
          .not_arpa_because = kSampledSeatings,
          .check = require_new_tables};
}

}  // namespace cnlm

// Scores words with the seatings that `gibbs` sampled in training. gibbs.hpp describes the records that are read here.
#include "methods/paths.hpp"
#include "methods/samplers/draws.hpp"
#include "methods/samplers/gibbs.hpp"
#include "methods/samplers/hyperparameters.hpp"
#include "scoring/rule.hpp"
#include "succinct/records.hpp"

namespace cnlm {
namespace {

// Reads the hyperparameters of each saved sample.
std::vector<Hyperparameters> read_samples(Reader& in) {
  // Training gives no concentration this large, so a file with a larger one is damaged.
  constexpr double kConcentrationLimit = 1e10;
  const u64 count = in.number(1, kMostSweeps);
  const u64 discounts = in.number(1, kMaxOrder);
  const u64 concentrations = in.number(1, kMaxOrder);
  const bool coagulated = in.number() != 0;
  std::vector<Hyperparameters> samples;
  while (samples.size() < count) {
    Hyperparameters& sample = samples.emplace_back();
    sample.coagulated = coagulated;
    while (sample.discounts.size() < discounts) sample.discounts.push_back(in.real(0, 1));
    while (sample.concentrations.size() < concentrations)
      sample.concentrations.push_back(in.real(0, kConcentrationLimit));
  }
  return samples;
}

// Reads the histogram at `cursor`, and calls `visit(size, tables)` on each bin. Throws FormatError if a bin has a
// number above `most_customers`.
template <class Visit>
void read_bins(Records::Cursor& cursor, u32 most_customers, Visit visit) {
  for (u64 bins = cursor.next(); bins > 0; --bins) {
    const u64 size = cursor.next();
    const u64 tables = cursor.next();
    require_intact(size <= most_customers && tables <= most_customers, "a table is larger than its restaurant");
    visit(static_cast<u32>(size), tables);
  }
}

// Predicts a word under each saved sample, and averages the probabilities.
class Gibbs final : public Method {
 public:
  Gibbs(Reader& in, const Index& index)
      : vocabulary_size_(index.vocabulary().size()),
        log_likelihoods_(in.array<float>()),
        seed_(in.number()),
        samples_(read_samples(in)),
        coagulation_(samples_[0].coagulation()),
        restaurant_keys_(in),
        dish_keys_(in),
        restaurants_(in),
        dishes_(in) {}

  void predict(const Batch& batch, std::span<double> probabilities) const override {
    Paths paths(batch.levels, batch.words.size());
    const std::vector<Visit> visits = find_visits(paths, batch.words);
    std::vector<double> by_sample;
    Reinstated reinstated;
    auto visit = visits.begin();
    for (size_t query = 0; query < batch.words.size(); ++query) {
      by_sample.assign(samples_.size(), probabilities[query]);
      for (; visit != visits.end() && visit->level->query == query; ++visit) descend(*visit, by_sample, reinstated);
      probabilities[query] =
          std::accumulate(by_sample.begin(), by_sample.end(), 0.0) / static_cast<double>(samples_.size());
    }
  }

  std::span<const float> log_likelihoods() const override { return log_likelihoods_.all(); }

 private:
  // One restaurant on a query's path, which stands for the depths from `top` to that of `level`.
  struct Visit {
    const Level* level;
    u32 top;
    u32 restaurant;  // The index of the restaurant's record, or KeySet::kAbsent.
    u32 dish;        // The index of the record of the queried word's dish, or KeySet::kAbsent.
  };

  // Caches the work of `reinstate` for the last context that it was called on. A context is *reinstated* when a query's
  // path ends inside a coagulated restaurant, so that the context needs a restaurant of its own.
  struct Reinstated {
    u64 context = ~u64{0};          // The coagulated restaurant's index, with the context's depth in the low byte.
    std::vector<double> customers;  // For each sample, the context's customers less that restaurant's.
  };

  // Returns whether a context's restaurant has a record. Apart from the root, one that occurs once has none.
  bool is_stored(const Level& level) const { return level.total > 1 || level.depth == 0; }

  // Returns the restaurants on each query's path, by query and then from the root down, with their records looked up.
  std::vector<Visit> find_visits(Paths& paths, std::span<const Word> words) const {
    std::vector<Visit> visits;
    for (size_t query = 0; query < words.size(); ++query) {
      const auto path = paths[query];
      for (u32 top = 0; const Level& level : path) {
        if (&level != &path.back() && is_stored(level) && coagulation_.is_merged_into_child(level)) continue;
        visits.push_back({&level, std::exchange(top, level.depth + 1), KeySet::kAbsent, KeySet::kAbsent});
      }
    }
    RankQueries queries;
    queries.with_room(visits.size());
    for (size_t i = 0; i < visits.size(); ++i)
      restaurant_keys_.ask(queries, i, coagulation_.restaurant_key(*visits[i].level));
    restaurant_keys_.answer(queries, visits.size());
    for (size_t i = 0; i < visits.size(); ++i) {
      visits[i].restaurant = KeySet::place(queries, i);
      dish_keys_.ask(queries, i,
                     u64{visits[i].restaurant & kMaxSmallRows} * vocabulary_size_ + words[visits[i].level->query]);
    }
    dish_keys_.answer(queries, visits.size());
    for (size_t i = 0; i < visits.size(); ++i) visits[i].dish = KeySet::place(queries, i);
    return visits;
  }

  // Applies one restaurant's step of the rule to the word's probability under each sample, in `by_sample`.
  void descend(const Visit& visit, std::span<double> by_sample, Reinstated& reinstated) const {
    const Level& level = *visit.level;
    const bool stored = is_stored(level);
    const bool inside_edge = stored && coagulation_.is_merged_into_child(level);
    const bool has_bins = visit.top < level.depth || inside_edge;
    Records::Cursor restaurant = stored ? restaurants_[visit.restaurant] : Records::Cursor();
    Records::Cursor dish = level.count > 1 ? dishes_[visit.dish] : Records::Cursor();
    const u64 first_dish = stored ? restaurant.next() : 0;
    const u64 dish_count = stored ? restaurant.next() : 0;
    if (inside_edge) reinstate(visit, first_dish, dish_count, reinstated);

    for (size_t sample = 0; sample < samples_.size(); ++sample) {
      const double discount = samples_[sample].discount(visit.top, level.depth);
      Seating all{1, discount};
      if (stored) all = {static_cast<double>(restaurant.next()), discount * static_cast<double>(restaurant.next())};
      if (inside_edge) all.customers += reinstated.customers[sample];
      Seating own{1.0 * level.count, discount * level.count};
      if (level.count > 1) {
        own = {static_cast<double>(dish.next()), discount * static_cast<double>(dish.next())};
        if (inside_edge) {
          own.customers = fragments(visit, visit.dish, sample, dish);
        } else if (has_bins) {
          read_bins(dish, level.total, [](u32, u64) {});
        }
      }
      by_sample[sample] = interpolate(own, all, samples_[sample].concentration(level.depth))(by_sample[sample]);
    }
  }

  // Returns a dish's customers in a context that is reinstated inside an edge, under one sample, and moves `bins` past
  // the dish's histogram. The context keeps the tables of the coagulated restaurant, and its customers are the parts
  // that those tables break into. The draws depend on the dish and not on the query, so the probabilities sum to 1.
  double fragments(const Visit& visit, u64 dish, size_t sample, Records::Cursor& bins) const {
    const Level& level = *visit.level;
    const double upper = samples_[sample].discount(visit.top, level.depth);
    const double lower = samples_[sample].discount(level.depth + 1U, level.depth + level.edge);
    Random random(mix(mix(seed_, dish << 8 | level.depth), sample));
    double parts = 0;
    read_bins(bins, level.total, [&](u32 size, u64 tables) {
      if (size == 1) parts += static_cast<double>(std::exchange(tables, 0));
      for (; tables > 0; --tables) parts += draw_fragments(random, size, upper, lower);
    });
    return parts;
  }

  // Sets `reinstated` for the context of `visit`, unless it is set already: for each sample, the context's customers
  // less those of the coagulated restaurant, which is 0 or negative.
  void reinstate(const Visit& visit, u64 first_dish, u64 dish_count, Reinstated& reinstated) const {
    const u64 context = u64{visit.restaurant} << 8 | visit.level->depth;
    if (std::exchange(reinstated.context, context) == context) return;
    reinstated.customers.assign(samples_.size(), 0);
    for (u64 dish = first_dish; dish < first_dish + dish_count; ++dish) {
      Records::Cursor cursor = dishes_[dish];
      for (size_t sample = 0; sample < samples_.size(); ++sample) {
        reinstated.customers[sample] -= static_cast<double>(cursor.next());
        cursor.next();
        reinstated.customers[sample] += fragments(visit, dish, sample, cursor);
      }
    }
  }

  u64 vocabulary_size_;
  Array<float> log_likelihoods_;
  u64 seed_;
  std::vector<Hyperparameters> samples_;
  Coagulation coagulation_;
  KeySet restaurant_keys_;  // A key's rank is the index of its record in `restaurants_`.
  KeySet dish_keys_;        // Likewise for `dishes_`. A key is restaurant * vocabulary_size_ + word.
  Records restaurants_;
  Records dishes_;
};

}  // namespace

std::unique_ptr<Method> open_gibbs(Reader& in, const Index& index) { return std::make_unique<Gibbs>(in, index); }

}  // namespace cnlm

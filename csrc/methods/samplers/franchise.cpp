#include "methods/samplers/franchise.hpp"

#include "index/unpacked.hpp"
#include "methods/method.hpp"
#include "methods/paths.hpp"
#include "scoring/rule.hpp"
#include "util/interner.hpp"

namespace cnlm {

Franchise::Franchise(const Index& index, Coagulation coagulation, const Runner& runner)
    : uniform_(uniform_probability(index)) {
  Interner<u64> restaurant_ids;
  Interner<u64> dish_ids;
  Interner<DepthRange> range_ids;
  const auto add_token = [&](std::span<const Level> path, Word word) {
    u32 dish = kNone;
    u8 top = 0;
    for (const Level& level : path) {
      if (coagulation.is_merged_into_child(level)) continue;
      const u64 key = coagulation.restaurant_key(level);
      const u32 restaurant = restaurant_ids.add(key);
      if (restaurant == restaurants_.size()) restaurants_.push_back({key, 0, 0, range_ids.add({top, level.depth})});
      top = static_cast<u8>(level.depth + 1);
      if (level.count == 1) {
        ++restaurants_[restaurant].customers;
        ++restaurants_[restaurant].tables;
        continue;
      }
      const u32 parent = std::exchange(dish, dish_ids.add(u64{restaurant} << 32 | word));
      if (dish == dishes_.size()) dishes_.push_back({restaurant, word, parent, 0, {}});
    }
    if (dish != kNone) ++dishes_[dish].tokens;
  };

  const Text text = Unpacked(index).text();
  Walker walker;
  for_each_stretch(text, [&](size_t begin, size_t end) {
    runner.report("seating", begin, text.size());
    const Passage passage = passage_at(text, begin, end);
    Paths paths(walker.walk(index, passage.tokens, 2), passage.tokens.size());
    for (size_t i = passage.context; i < passage.tokens.size(); ++i) add_token(paths[i], passage.tokens[i]);
  });
  for (u32 id = 0; id < range_ids.size(); ++id) depth_ranges_.push_back(range_ids[id]);

  // Give each dish one table, with its tokens and a customer for each of its children.
  std::vector<u32> children(dishes_.size());
  for (size_t i = dishes_.size(); i-- > 0;) {
    Dish& dish = dishes_[i];
    dish.seating.open_table(dish.tokens + children[i]);
    restaurants_[dish.restaurant].customers += dish.seating.customers();
    ++restaurants_[dish.restaurant].tables;
    if (dish.parent != kNone) ++children[dish.parent];
  }
}

void Franchise::remove_customer(std::span<Dish* const> path, Random& random) {
  for (Dish* dish : path) {
    Restaurant& restaurant = restaurants_[dish->restaurant];
    --restaurant.customers;
    if (!dish->seating.leave(random)) return;
    --restaurant.tables;
  }
}

void Franchise::add_customer(std::span<Dish* const> path, std::span<const Parameters> parameters, Random& random) {
  std::array<double, kMaxOrder> join_chances;
  double probability = uniform_;
  for (size_t i = path.size(); i-- > 0;) {
    const Histogram& seating = path[i]->seating;
    const Restaurant& restaurant = restaurants_[path[i]->restaurant];
    join_chances[i] = 0;
    if (restaurant.customers == 0) continue;
    const auto [discount, concentration] = parameters[restaurant.depth_range];
    const Interpolation step = interpolate({1.0 * seating.customers(), discount * seating.tables()},
                                           {1.0 * restaurant.customers, discount * restaurant.tables}, concentration);
    probability = step(probability);
    if (seating.customers() > 0) join_chances[i] = step.own / probability;
  }
  for (size_t i = 0; i < path.size(); ++i) {
    Restaurant& restaurant = restaurants_[path[i]->restaurant];
    ++restaurant.customers;
    if (random.uniform() < join_chances[i])
      return path[i]->seating.join(parameters[restaurant.depth_range].discount, random);
    path[i]->seating.open_table(1);
    ++restaurant.tables;
  }
}

void Franchise::sweep(const Hyperparameters& hyperparameters, Random& random, const std::function<void()>& poll) {
  std::vector<Parameters> parameters;
  parameters.reserve(depth_ranges_.size());
  for (const auto [top, bottom] : depth_ranges_)
    parameters.push_back({hyperparameters.discount(top, bottom), hyperparameters.concentration(bottom)});

  std::vector<Dish*> path;
  constexpr u64 kCustomersPerPoll = 4096;
  u64 reseated = 0;
  for (Dish& dish : dishes_) {
    if (dish.tokens == 0) continue;
    path.assign(1, &dish);
    while (path.back()->parent != kNone) path.push_back(&dishes_[path.back()->parent]);
    for (u32 i = 0; i < dish.tokens; ++i) {
      remove_customer(path, random);
      add_customer(path, parameters, random);
      if (++reseated % kCustomersPerPoll == 0) poll();
    }
  }
}

}  // namespace cnlm

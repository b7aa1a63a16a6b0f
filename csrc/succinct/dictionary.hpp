// Stores the distinct values of a tuple that repeats often, so that each use of a tuple needs only its id.
#pragma once

#include <array>
#include <numeric>

#include "succinct/packed_ints.hpp"
#include "util/interner.hpp"

namespace cnlm {

// A read-only array, in a model file, of tuples of `Fields` integers. A tuple's index is its id.
template <size_t Fields>
class Dictionary {
 public:
  using Value = std::array<u32, Fields>;

  // Writes the tuples of `values` as a Dictionary, and returns an array that maps each id in `values` to the tuple's id
  // in the Dictionary. Common tuples go first, where they stay in the cache.
  static std::vector<u32> write(Writer& out, const Interner<Value>& values) {
    std::vector<u32> by_count(values.size());
    std::iota(by_count.begin(), by_count.end(), 0);
    std::ranges::stable_sort(by_count, [&](u32 a, u32 b) { return values.count(a) > values.count(b); });
    std::vector<u32> ids(values.size());
    std::vector<u32> fields;
    for (u32 id = 0; id < by_count.size(); ++id) {
      ids[by_count[id]] = id;
      fields.insert(fields.end(), values[by_count[id]].begin(), values[by_count[id]].end());
    }
    PackedInts::write(out, fields);
    return ids;
  }

  // Opens what `write` wrote. The reader's image must outlive the Dictionary.
  explicit Dictionary(Reader& in) : fields_(in) {}

  size_t size() const { return fields_.size() / Fields; }
  Value operator[](size_t id) const { return fields_.template run<Fields>(id * Fields); }
  // Starts to fetch the tuple `id` into the cache.
  void prefetch(size_t id) const { fields_.prefetch(id * Fields); }

 private:
  PackedInts fields_;  // The tuples' fields, end to end.
};

}  // namespace cnlm

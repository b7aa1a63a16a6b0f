#include "succinct/ribbon.hpp"

#include "simd/reading.hpp"
#include "util/cpu.hpp"

// The builder has a copy of the rule to itself, since a kernel in the same unit may include it too.
namespace cnlm::portable::for_building {
#include "succinct/ribbon.inl"
}  // namespace cnlm::portable::for_building

namespace cnlm {
namespace {

// A bucket is made to hold up to about this many bits of strings. A larger one costs less for its start, but its keys
// crowd more unevenly, which takes more spare bits and more time to solve.
constexpr u64 kBitsABucket = 400;
// The builder holds this many entries for each thread, and has work for at most so many threads.
constexpr size_t kEntriesAThread = 1 << 16;
constexpr unsigned kMostSolvers = 8;
constexpr u64 kBandBits = 64;
// An equation that starts in a stretch involves no bit further than this past the stretch's end.
constexpr u64 kOverhang = kBandBits + Ribbon::kLongestString;

// Solves the equations of consecutive buckets by Gaussian elimination, as they are added.
class SegmentSolver {
 public:
  explicit SegmentSolver(unsigned bucket_bits) : bucket_bits_(bucket_bits) {}

  // Adds the next bucket, and returns the length of its stretch. A long enough stretch keeps the keys
  // apart, so the search ends.
  u64 add_bucket(std::span<const Ribbon::Entry> entries) {
    constexpr u64 kSpareShare = 16;  // Each try has 1 / kSpareShare more bits than the one before, or than the strings.
    u64 length = 0;
    for (const Ribbon::Entry& entry : entries) length += entry.length;
    do {
      length += length / kSpareShare + (entries.empty() ? 0 : 1);
    } while (!on_best_cpu([&] { return try_bucket(entries, length); }));
    size_ += length;
    return length;
  }

  // Returns bits that satisfy every equation, with room for the last bucket's overhang.
  std::vector<u8> solution() const {
    std::vector<u8> bytes(ceil_div(bands_.size(), 8));
    u64 later = 0;  // The solution's bits after the current one, from bit 1 up.
    for (size_t i = bands_.size(); i-- > 0;) {
      later <<= 1;
      later |= static_cast<u64>(__builtin_parityll(bands_[i] & later) ^ values_[i]);
      if (i % 8 == 0) bytes[i / 8] = static_cast<u8>(later);
    }
    return bytes;
  }

 private:
  // Adds a bucket's equations for a stretch of this length. If they contradict each other, takes them out again.
  bool try_bucket(std::span<const Ribbon::Entry> entries, u64 length) {
    bands_.resize(size_ + length + kOverhang);
    values_.resize(bands_.size());
    std::array<u64, kOverhang> before{};  // The bands in this stretch that earlier buckets have left.
    const auto stretch = bands_.begin() + static_cast<std::ptrdiff_t>(size_);
    std::copy_n(stretch, kOverhang, before.begin());
    for (const Ribbon::Entry& entry : entries) {
      const auto place = portable::for_building::ribbon_place(entry.key, size_, length, bucket_bits_);
      const auto bit = [&](u64 tap) { return u64{1} << place.tap(tap); };
      const u64 band = 1 ^ bit(0) ^ bit(1) ^ (bit(2) ^ bit(3) ^ bit(4)) << 32;
      for (u32 i = 0; i < entry.length; ++i) {
        if (add_equation(place.start + i, band, entry.bits >> i & 1)) continue;
        std::fill(std::ranges::copy(before, stretch).out, bands_.end(), 0);
        return false;
      }
    }
    return true;
  }

  // Adds the equation that the bits which `band` picks, from `start` on, XOR to `value`. Returns false if the equations
  // so far say otherwise.
  bool add_equation(u64 start, u64 band, u32 value) {
    u64* const bands = bands_.data();
    u16* const values = values_.data();
    while (band != 0) {
      const auto zeros = static_cast<unsigned>(std::countr_zero(band));
      band >>= zeros;
      start += zeros;
      if (bands[start] == 0) {
        bands[start] = band;
        values[start] = static_cast<u16>(value);
        return true;
      }
      band ^= bands[start];
      value ^= values[start];
    }
    return value == 0;
  }

  unsigned bucket_bits_;
  u64 size_ = 0;  // The total length of the stretches so far.
  // For each bit, the equation whose first bit that is, or a band of 0. The values are not bytes, since a store to a
  // byte might change any other variable, and the compiler would read them all again.
  std::vector<u64> bands_;
  std::vector<u16> values_;
};

struct SolvedSegment {
  std::vector<u64> lengths;  // The length of each bucket's stretch.
  std::vector<u8> bytes;
};

// Solves the buckets [begin, end). `entries` may have those of other buckets too.
SolvedSegment solve_segment(std::span<const Ribbon::Entry> entries, u64 begin, u64 end, unsigned bucket_bits) {
  SegmentSolver solver(bucket_bits);
  SolvedSegment solved;
  auto next = std::ranges::lower_bound(entries, begin << bucket_bits, {}, &Ribbon::Entry::key);
  for (u64 bucket = begin; bucket < end; ++bucket) {
    const auto first = next;
    while (next != entries.end() && next->key >> bucket_bits == bucket) ++next;
    solved.lengths.push_back(solver.add_bucket({first, next}));
  }
  solved.bytes = solver.solution();
  return solved;
}

}  // namespace

Ribbon::Builder::Builder(u64 keys, u64 total_length, const Runner& runner) : runner_(runner) {
  while (bucket_bits_ > kLeastBucketBits && total_length << bucket_bits_ > kBitsABucket * keys) --bucket_bits_;
  buckets_ = ceil_div(keys, u64{1} << bucket_bits_);
}

void Ribbon::Builder::add(const Entry& entry) {
  if (waiting_.size() >= kEntriesAThread * std::min(runner_.threads, kMostSolvers)) {
    const auto segment_of = [&](const Entry& each) { return (each.key >> bucket_bits_) / kBucketsASegment; };
    if (segment_of(entry) > segment_of(waiting_.back())) solve_waiting(segment_of(entry) * kBucketsASegment);
  }
  waiting_.push_back(entry);
}

void Ribbon::Builder::solve_waiting(u64 end_bucket) {
  std::vector<SolvedSegment> segments(ceil_div(end_bucket - solved_buckets_, kBucketsASegment));
  runner_.for_slices(end_bucket - solved_buckets_, kBucketsASegment, [&](size_t begin, size_t end) {
    segments[begin / kBucketsASegment] =
        solve_segment(waiting_, solved_buckets_ + begin, solved_buckets_ + end, bucket_bits_);
  });
  for (const SolvedSegment& segment : segments) {
    const size_t first_byte = bytes_.size();
    starts_.push_back(8 * first_byte);
    for (const u64 length : segment.lengths) starts_.push_back(starts_[starts_.size() - 1] + length);
    bytes_.grow_to(first_byte + segment.bytes.size());
    std::ranges::copy(segment.bytes, bytes_.data() + first_byte);
  }
  waiting_.clear();
  solved_buckets_ = end_bucket;
}

void Ribbon::Builder::write(Writer& out) && {
  solve_waiting(buckets_);
  bytes_.grow_to(bytes_.size() + kReach);
  out.number(bucket_bits_);
  PackedInts::write(out, starts_);
  out.array(std::move(bytes_));
}

}  // namespace cnlm

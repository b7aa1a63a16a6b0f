#include "search/row_samples.hpp"

#include <algorithm>
#include <ranges>

#include "search/stepping.hpp"
#include "util/hash.hpp"

namespace cnlm {
namespace {

constexpr std::string_view kSamplesSection = "row_samples";
// An index with fewer rows has its samples worked out in about a millisecond, so its file does not store them.
constexpr u64 kLeastRowsToStore = 1 << 14;
constexpr size_t kSamplesATask = 1024;
// A search has no budget of memory, so it takes at most this much to work out the samples sooner.
constexpr u64 kSpareBytesInSearching = 128 << 20;
constexpr u64 kUnplaced = ~u64{0};  // Stands for the sentence of a sample whose walk has met no <s>.

u64 row_of_sample(u64 sample) {
  return sample * RowSamples::kRowsASample + scale_hash(mix(0, sample) * kGoldenRatio, RowSamples::kRowsASample);
}

std::optional<u64> sample_among(u64 samples, u64 row) {
  const u64 sample = row / RowSamples::kRowsASample;
  return sample < samples && row_of_sample(sample) == row ? std::optional(sample) : std::nullopt;
}

// What is known of every sample while the section is being made.
struct SampleFacts {
  std::vector<u64> next;
  std::vector<Place> places;  // While a sentence is kUnplaced, the offset counts from the sample before.
};

// Walks back from each sample to the one before it. That finds every `next`, and the place of each sample that is the
// first in its sentence.
SampleFacts walk_between_samples(const Index& index, u64 spare_bytes, const Runner& runner) {
  const Stepper stepper(index, spare_bytes, runner);
  const u64 samples = index.rows() / RowSamples::kRowsASample;
  const Index::Range beginnings = index.rows_of(kBegin);
  SampleFacts facts{std::vector<u64>(samples), std::vector<Place>(samples, {kUnplaced, 0})};
  const auto goes_on = [&](u64 sample, u64 row, u64 steps) {
    if (Place& place = facts.places[sample]; place.sentence == kUnplaced)
      place = {row - beginnings.begin < beginnings.size() ? row - beginnings.begin : kUnplaced, steps};
    const std::optional<u64> earlier = sample_among(samples, row);
    if (steps == 0 || !earlier) return true;
    facts.next[*earlier] = sample;
    return false;
  };
  runner.for_slices(
      samples, kSamplesATask, [&](size_t begin, size_t end) { walk_back(stepper, begin, end, row_of_sample, goes_on); },
      "sampling the rows");
  return facts;
}

// Carries the places forward from the first sample of each sentence to its others.
void place_other_samples(SampleFacts& facts) {
  for (u64 first = 0; first < facts.next.size(); ++first) {
    for (u64 sample = first; facts.places[sample].sentence != kUnplaced; sample = facts.next[sample]) {
      Place& later = facts.places[facts.next[sample]];
      if (later.sentence != kUnplaced) break;
      later = {facts.places[sample].sentence, facts.places[sample].offset + later.offset};
    }
  }
}

void write_samples(Writer& out, const Index& index, u64 spare_bytes, const Runner& runner) {
  SampleFacts facts = walk_between_samples(index, spare_bytes, runner);
  place_other_samples(facts);
  std::vector<u64> deep;
  for (u64 sample = 0; const Place& place : facts.places) {
    require_intact(place.sentence != kUnplaced, "a sentence has no beginning");
    if (place.offset >= RowSamples::kDeepOffset) deep.push_back(sample);
    ++sample;
  }
  PackedInts::write(out, facts.next);
  PackedInts::write(out, deep);
  for (const auto field : {&Place::sentence, &Place::offset})
    PackedInts::write(out, deep | std::views::transform([&](u64 sample) { return facts.places[sample].*field; }));
}

// Returns the samples as an image of their own, or null if the file has them.
std::shared_ptr<const Image> samples_unless_stored(const Image& image, const Index& index, const Runner& runner) {
  if (Reader::has_section(image, kSamplesSection)) return nullptr;
  Writer out;
  write_samples(out, index, kSpareBytesInSearching, runner);
  return out.sealed();
}

}  // namespace

u64 RowSamples::memory(u64 rows) {
  constexpr u64 kNumbersASample = 6;  // Three in SampleFacts, and as many again for `deep` and the packed arrays.
  return rows / kRowsASample * kNumbersASample * sizeof(u64);
}

void RowSamples::add_section(Sections& sections, const Index& index, u64 spare_bytes, const Runner& runner) {
  if (index.rows() >= kLeastRowsToStore)
    write_samples(sections.add(std::string(kSamplesSection)), index, spare_bytes, runner);
}

RowSamples::RowSamples(const Image& image, const Index& index, const Runner& runner)
    : worked_out_(samples_unless_stored(image, index, runner)),
      arrays_(worked_out_ ? Reader(*worked_out_) : Reader(image, kSamplesSection)) {
  require_intact(arrays_.next.size() == index.rows() / kRowsASample, "the samples disagree with the index");
}

std::optional<u64> RowSamples::sample_at(u64 row) const { return sample_among(arrays_.next.size(), row); }

u64 RowSamples::next_after(u64 row) const {
  require_intact(sample_at(row).has_value(), "a sentence has no end");
  const u64 next = arrays_.next[row / kRowsASample];
  require_intact(next < arrays_.next.size(), "a sample is out of range");
  return row_of_sample(next);
}

std::optional<Place> RowSamples::place_of(u64 row) const {
  const std::optional<u64> sample = arrays_.deep.size() > 0 ? sample_at(row) : std::nullopt;
  if (!sample) return std::nullopt;
  size_t low = 0;
  for (size_t high = arrays_.deep.size(); high - low > 1;) {
    const size_t middle = (low + high) / 2;
    (arrays_.deep[middle] <= *sample ? low : high) = middle;
  }
  if (arrays_.deep[low] != *sample) return std::nullopt;
  return Place{arrays_.sentences[low], arrays_.offsets[low]};
}

}  // namespace cnlm

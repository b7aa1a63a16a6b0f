#include "ngrams/linker.hpp"

#include <numeric>

#include "util/hash.hpp"

namespace cnlm {
namespace {

constexpr u32 kNoPlace = ~u32{0};

// Finds the place of an n-gram in its list, by a hash of 64 bits. It probes linearly.
class PlaceMap {
 public:
  static constexpr u64 kPercentFull = 70;

  // Packed, so that a slot takes 12 bytes.
  struct [[gnu::packed]] Slot {
    u64 hash;  // It is 0 in a free slot.
    u32 place;
  };

  // `expected` is the number of entries that a file promises. The map grows towards it, so a false promise costs
  // nothing.
  explicit PlaceMap(u64 expected) : expected_(expected) { grow(); }

  void prefetch(u64 hash) const {
    const Slot* const home = &slots_[scale_hash(hash, slots_.size())];
    prefetch_line(home);
    prefetch_line(reinterpret_cast<const u8*>(home) + 3 * sizeof(Slot));
  }
  // Returns the place stored with a hash, or kNoPlace.
  u32 find(u64 hash) const {
    const Slot& slot = slots_[slot_of(hash)];
    return slot.hash == 0 ? kNoPlace : slot.place;
  }
  // Stores a place with a hash, and returns false if that hash already has one.
  bool add(u64 hash, u32 place) {
    if (size_ == capacity_) grow();
    Slot& slot = slots_[slot_of(hash)];
    if (slot.hash != 0) return false;
    slot = {hash, place};
    ++size_;
    return true;
  }

 private:
  size_t slot_of(u64 hash) const {
    size_t i = scale_hash(hash, slots_.size());
    while (slots_[i].hash != 0 && slots_[i].hash != hash) i = i + 1 == slots_.size() ? 0 : i + 1;
    return i;
  }

  void grow() {
    constexpr u64 kLeastCapacity = 1 << 16;
    constexpr u64 kGrowth = 16;
    // The capacities lead up to the expected one, so that the last move is of few entries.
    capacity_ = size_ < expected_ ? expected_ : size_ + size_ / 2 + 1;
    while (capacity_ / kGrowth > std::max(size_, kLeastCapacity)) capacity_ /= kGrowth;
    const Buffer<Slot> old = std::exchange(slots_, Buffer<Slot>(capacity_ * 100 / kPercentFull + 1));
    for (const Slot& slot : old) {
      if (slot.hash != 0) slots_[slot_of(slot.hash)] = slot;
    }
  }

  u64 expected_;
  u64 size_ = 0;
  u64 capacity_ = 0;
  Buffer<Slot> slots_;
};

// Returns a hash of an n-gram's words that is never 0.
u64 hash_of_words(std::span<const Word> ngram) {
  u64 hash = 0;
  size_t i = 0;
  for (; i + 2 <= ngram.size(); i += 2) hash = mix(hash, load<u64>(&ngram[i])) * kGoldenRatio;
  if (i < ngram.size()) hash = mix(hash, ngram[i]) * kGoldenRatio;
  return hash == 0 ? 1 : hash;
}

class Linker final : public NgramSink {
 public:
  Linker(const Runner& runner, const std::function<void(LinkedNgrams&)>& use) : runner_(runner), use_(use) {}

  void begin(const NgramHeader& header) override {
    ngrams_ = LinkedNgrams::empty(header);
    ngrams_.listed.resize(header.counts.size() + 1);
    for (size_t length = 0; length <= ngrams_.order(); ++length)
      places_.emplace_back(length < 2 ? 0 : header.counts[length - 1]);
  }

  // Looking up the prefixes and suffixes changes nothing, so threads share that. One thread then adds the n-grams.
  void add(std::span<const NgramBatch> batches) override {
    parts_.resize(std::max(parts_.size(), batches.size()));
    runner_.for_each(batches.size(), [&](size_t i, unsigned /*worker*/) { find_parts(batches[i], parts_[i]); });
    for (size_t i = 0; i < batches.size(); ++i) add_batch(batches[i], parts_[i]);
  }

  void end() override {
    places_.clear();
    use_(ngrams_);
  }

 private:
  // The number of n-grams by which a prefetch runs ahead of its use.
  static constexpr size_t kNgramsAhead = 12;

  // An n-gram's own hash, and the places of its suffix and its prefix, which are kNoPlace if they are missing.
  struct Parts {
    u64 hash;
    u32 suffix;
    u32 context;
  };

  void find_parts(const NgramBatch& batch, std::vector<Parts>& parts) const {
    const size_t length = batch.length;
    const PlaceMap& shorter = places_[length - 1];
    parts.resize(batch.size());
    std::array<std::pair<u64, u64>, kNgramsAhead> hashes{};
    for (size_t i = 0; i < parts.size() + kNgramsAhead; ++i) {
      auto& [of_suffix, of_context] = hashes[i % kNgramsAhead];
      if (length > 2 && i >= kNgramsAhead) {
        parts[i - kNgramsAhead].suffix = shorter.find(of_suffix);
        parts[i - kNgramsAhead].context = shorter.find(of_context);
      }
      if (i >= parts.size()) continue;
      const auto ngram = batch.ngram(i);
      parts[i] = {hash_of_words(ngram), length == 2 ? ngram[1] : 0, length == 2 ? ngram[0] : 0};
      if (length <= 2) continue;
      shorter.prefetch(of_suffix = hash_of_words(ngram.last(length - 1)));
      shorter.prefetch(of_context = hash_of_words(ngram.first(length - 1)));
    }
  }

  void add_batch(const NgramBatch& batch, std::span<const Parts> parts) {
    const size_t length = batch.length;
    for (size_t i = 0; i < parts.size(); ++i) {
      if (const Parts& later = parts[std::min(i + kNgramsAhead, parts.size() - 1)]; later.context != kNoPlace) {
        places_[length].prefetch(later.hash);
        prefetch_line(&ngrams_.lists[length - 1][later.context].backoff);
      }
      auto [hash, suffix, context] = parts[i];
      if (length > 1 && !places_[length].add(hash, static_cast<u32>(ngrams_.lists[length].size()))) {
        if (!batch.lines.empty()) ngrams_.header.report_duplicate(batch.lines[i]);
        continue;
      }
      const auto ngram = batch.ngram(i);
      if (suffix == kNoPlace) suffix = find_or_infer(ngram.last(length - 1));
      if (context == kNoPlace) context = find_or_infer(ngram.first(length - 1));
      ngrams_.lacked_prefixes |= length > 1 && context >= ngrams_.listed[length - 1];
      mark_as_context(length - 1, context);
      const auto [log10, backoff] = batch.weights[i];
      ngrams_.append(length, {ngram[0], suffix, context, static_cast<float>(log10),
                              length < ngrams_.order() ? static_cast<float>(backoff) : kDeadEnd});
    }
    ngrams_.listed[length] = ngrams_.lists[length].size();
  }

  // Turns an n-gram's weight of kDeadEnd into a plain zero, and returns its log10 backoff weight.
  float mark_as_context(size_t length, u32 place) {
    float& backoff = ngrams_.lists[length][place].backoff;
    if (backoff == 0) backoff = 0;
    return backoff;
  }

  // Returns an n-gram's place. If it is missing, it is first added with the probability that backing off gives it.
  u32 find_or_infer(std::span<const Word> ngram) {
    const size_t length = ngram.size();
    if (length == 1) return ngram[0];
    const u64 hash = hash_of_words(ngram);
    if (const u32 place = places_[length].find(hash); place != kNoPlace) return place;
    const u32 suffix = find_or_infer(ngram.last(length - 1));
    const u32 context = find_or_infer(ngram.first(length - 1));
    const float log10 = ngrams_.lists[length - 1][suffix].log10 + mark_as_context(length - 1, context);
    const u32 place = ngrams_.append(length, {ngram[0], suffix, context, log10, kDeadEnd});
    places_[length].add(hash, place);
    return place;
  }

  const Runner& runner_;
  const std::function<void(LinkedNgrams&)>& use_;
  LinkedNgrams ngrams_;
  std::vector<PlaceMap> places_;  // A map for each length. Those of lengths 0 and 1 stay empty.
  std::vector<std::vector<Parts>> parts_;
};

}  // namespace

u64 memory_of_linked(std::span<const u64> counts) {
  // A word's spelling, its view, and its slots in the reader's hash tables.
  constexpr u64 kBytesPerWord = 80;
  return std::reduce(counts.begin(), counts.end()) * sizeof(LinkedNgram) + counts[0] * kBytesPerWord;
}

u64 memory_of_linking(std::span<const u64> counts) {
  const u64 slots = std::reduce(counts.begin() + 1, counts.end()) / PlaceMap::kPercentFull * 100;
  return memory_of_linked(counts) + slots * sizeof(PlaceMap::Slot);
}

void link_ngrams(const NgramSource& source, const Runner& runner, const std::function<void(LinkedNgrams&)>& use) {
  Linker linker(runner, use);
  source(linker, runner);
}

}  // namespace cnlm

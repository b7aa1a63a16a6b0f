// A hash table of records, whose changes since a mark can be taken back. A document uses it to score a sentence without
// keeping the sentence.
#pragma once

#include <algorithm>
#include <bit>
#include <span>
#include <vector>

#include "util/hash.hpp"

namespace cnlm {

// Maps keys to records, which are numbered from 1 in order of insertion. Record 0 is what an absent key finds.
// Inserting has no branch on whether the key is new.
//
// A Record has a field `key`, and a static function `hash` that spreads keys evenly over 64 bits. A new record is all
// zeros but for its key.
template <class Record>
class UndoableMap {
 public:
  using Key = decltype(Record::key);
  // The index that `find` returns for an absent key, which also marks a free slot.
  static constexpr u32 kNothing = 0;

  // Makes an empty map. The number of slots must be a power of two.
  explicit UndoableMap(size_t slots) : records_(1), slots_(slots) {}

  // Returns the record with index `i`. Call `open` or `note_change` before changing a record.
  Record& operator[](u32 i) { return records_[i]; }
  const Record& operator[](u32 i) const { return records_[i]; }
  // Returns the records in order of insertion, without record 0.
  std::span<const Record> all() const { return std::span(records_).subspan(1, size_ - 1); }

  void prefetch(Key key) const { prefetch_line(&slots_[home(key)]); }
  // Returns the index of a key's record, or kNothing.
  u32 find(Key key) const { return slots_[slot_of(key)]; }

  // Reserves room for `calls` more calls of `open` and `note_change`, which never allocate. References to records do
  // not survive this call.
  void make_room(size_t calls) {
    constexpr size_t kSlotsARecord = 2;  // At most half the slots are used, which keeps probes short.
    constexpr size_t kLeastGrowth = 4;   // Growing rehashes every key, so it is done in large steps.
    if (size_ + calls > records_.size()) records_.resize(size_ + calls);
    if (changes_ + calls > log_.size()) log_.resize(changes_ + calls);
    if (kSlotsARecord * (size_ + calls) <= slots_.size()) return;
    slots_.assign(std::max(std::bit_ceil(kSlotsARecord * (size_ + calls)), kLeastGrowth * slots_.size()), kNothing);
    for (u32 i = 1; i < size_; ++i) slots_[slot_of(records_[i].key)] = i;
  }

  // Returns the index of a key's record, adding the record if the key is new. The caller may then change the record.
  [[gnu::always_inline]] u32 open(Key key) {
    u32& slot = slots_[slot_of(key)];
    const u32 is_new = u32{slot == kNothing};
    records_[size_].key = key;
    const u32 found = slot |= size_ & -is_new;
    size_ += is_new;
    note_change(found);
    return found;
  }
  // Logs the value of record `i`, so that `take_back` can restore it. Call this before changing the record.
  [[gnu::always_inline]] void note_change(u32 i) {
    // A record that was added since the mark needs no log entry. Record 0 is read in its place, since reading a new
    // record would wait for its stores.
    const bool is_old = i < marked_;
    log_[changes_].record = records_[i & -u32{is_old}];
    log_[changes_].place = i;
    changes_ += u32{is_old};
  }

  // Sets the point that `take_back` returns to, in place of any earlier mark.
  void mark() {
    marked_ = size_;
    changes_ = 0;
  }
  // Removes the records that were added since the last `mark`, and restores those that were changed.
  void take_back() {
    // The newest record goes first, since freeing an older slot could cut the probe sequence of a newer key.
    while (size_ > marked_) {
      slots_[slot_of(records_[--size_].key)] = kNothing;
      records_[size_] = {};
    }
    for (; changes_ > 0; --changes_) records_[log_[changes_ - 1].place] = log_[changes_ - 1].record;
  }

 private:
  // The value that the record with index `place` had before a change.
  struct Change {
    Record record;
    u32 place;
  };

  size_t home(Key key) const { return scale_hash(Record::hash(key), slots_.size()); }
  // Returns the slot that holds a key, or else the free slot where the key would go, by linear probing.
  size_t slot_of(Key key) const {
    for (size_t i = home(key);; i = (i + 1) & (slots_.size() - 1)) {
      if ((int{slots_[i] == kNothing} | int{records_[slots_[i]].key == key}) != 0) return i;
    }
  }

  std::vector<Record> records_;  // Those from `size_` on are zeros, but for a key that `open` may have left.
  std::vector<u32> slots_;       // Each holds the index of a record, or kNothing.
  std::vector<Change> log_;
  u32 size_ = 1;        // The number of records in use, with record 0.
  u32 marked_ = 0;      // The value of `size_` at the last mark.
  size_t changes_ = 0;  // The number of entries of `log_` in use.
};

}  // namespace cnlm

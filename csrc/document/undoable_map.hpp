// Records by key, whose changes since a mark can be taken back. Adding has no branch on whether a key is new.
#pragma once

#include <algorithm>
#include <bit>
#include <span>
#include <vector>

#include "util/hash.hpp"

namespace cnlm {

// A Record has a `key`, which `Record::hash` spreads evenly, and starts as zeros.
template <class Record>
class UndoableMap {
 public:
  using Key = decltype(Record::key);
  // What `find` gives for an absent key.
  static constexpr u32 kNothing = 0;

  explicit UndoableMap(size_t slots) : records_(1), slots_(slots) {}

  Record& operator[](u32 i) { return records_[i]; }
  const Record& operator[](u32 i) const { return records_[i]; }
  std::span<const Record> all() const { return std::span(records_).subspan(1, size_ - 1); }

  void prefetch(Key key) const { prefetch_line(&slots_[home(key)]); }
  u32 find(Key key) const { return slots_[slot_of(key)]; }

  // For so many calls of `open` and `note_change`.
  void make_room(size_t calls) {
    constexpr size_t kSlotsARecord = 2;
    if (size_ + calls > records_.size()) records_.resize(size_ + calls);
    if (changes_ + calls > log_.size()) log_.resize(changes_ + calls);
    if (kSlotsARecord * (size_ + calls) <= slots_.size()) return;
    slots_.assign(std::max(std::bit_ceil(kSlotsARecord * (size_ + calls)), 4 * slots_.size()), kNothing);
    for (u32 i = 1; i < size_; ++i) slots_[slot_of(records_[i].key)] = i;
  }

  // Finds or adds a record, which may then be changed.
  [[gnu::always_inline]] u32 open(Key key) {
    u32& slot = slots_[slot_of(key)];
    const u32 is_new = u32{slot == kNothing};
    records_[size_].key = key;
    const u32 found = slot |= size_ & -is_new;
    size_ += is_new;
    note_change(found);
    return found;
  }
  [[gnu::always_inline]] void note_change(u32 i) {
    // A new record is not read back, since that would wait for its stores.
    const bool is_old = i < marked_;
    log_[changes_].record = records_[i & -u32{is_old}];
    log_[changes_].place = i;
    changes_ += u32{is_old};
  }

  void mark() {
    marked_ = size_;
    changes_ = 0;
  }
  // Last first, so that no slot is freed from under a later one.
  void take_back() {
    while (size_ > marked_) {
      slots_[slot_of(records_[--size_].key)] = kNothing;
      records_[size_] = {};
    }
    for (; changes_ > 0; --changes_) records_[log_[changes_ - 1].place] = log_[changes_ - 1].record;
  }

 private:
  struct Change {
    Record record;
    u32 place;
  };

  size_t home(Key key) const { return scale_hash(Record::hash(key), slots_.size()); }
  size_t slot_of(Key key) const {
    for (size_t i = home(key);; i = (i + 1) & (slots_.size() - 1)) {
      if ((slots_[i] == kNothing) | (records_[slots_[i]].key == key)) return i;
    }
  }

  std::vector<Record> records_;  // Past `size_` they are zeros, but for a key.
  std::vector<u32> slots_;
  std::vector<Change> log_;
  u32 size_ = 1;
  u32 marked_ = 0;
  size_t changes_ = 0;
};

}  // namespace cnlm

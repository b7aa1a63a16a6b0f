// Provides an array of records, each a list of small numbers that is read from its start. A number takes a byte for
// every 7 bits, low bits first, and must be below 2^35.
#pragma once

#include <span>
#include <vector>

#include "succinct/packed_ints.hpp"

namespace cnlm {

// A read-only array of records in a model file. A record does not say how many numbers it has, so its reader must know.
class Records {
 public:
  // Collects one section of every record, so that the sections can be made separately and joined by `write`.
  class Part {
   public:
    // Appends this part's numbers for the next record.
    void add_record(std::span<const u64> numbers) {
      for (u64 number : numbers) {
        for (; number >= kMore; number >>= kDigitBits) bytes_.push_back(static_cast<u8>(number | kMore));
        bytes_.push_back(static_cast<u8>(number));
      }
      ends_.push_back(bytes_.size());
    }

   private:
    friend class Records;
    std::vector<u8> bytes_;
    std::vector<size_t> ends_;  // Where each record's numbers end in `bytes_`.
  };

  // Writes the records. Record i is the i-th list of numbers of every part, joined in the order of `parts`. There must
  // be at least one part, and all must have the same number of records.
  static void write(Writer& out, std::span<const Part> parts) {
    std::vector<u8> bytes;
    std::vector<u64> starts{0};
    for (size_t i = 0; i < parts.front().ends_.size(); ++i) {
      for (const Part& part : parts) {
        bytes.insert(bytes.end(), part.bytes_.data() + (i == 0 ? 0 : part.ends_[i - 1]),
                     part.bytes_.data() + part.ends_[i]);
      }
      starts.push_back(bytes.size());
    }
    PackedInts::write(out, starts);
    out.array(bytes);
  }

  // Reads the numbers of one record in order. A default Cursor is an empty record.
  class Cursor {
   public:
    Cursor() = default;
    explicit Cursor(std::span<const u8> bytes) : rest_(bytes) {}

    // Returns the record's next number, and moves past it. Throws FormatError if there is none.
    u64 next() {
      u64 number = 0;
      for (unsigned shift = 0;; shift += kDigitBits) {
        require_intact(!rest_.empty() && shift < kMostDigits * kDigitBits, "a record ends early");
        const u64 byte = rest_.front();
        rest_ = rest_.subspan(1);
        number |= (byte % kMore) << shift;
        if (byte < kMore) return number;
      }
    }

   private:
    std::span<const u8> rest_;
  };

  // Opens what `write` wrote. The reader's image must outlive the Records and their cursors.
  explicit Records(Reader& in) : starts_(in), bytes_(in.array<u8>()) {}

  // Returns a cursor at the first number of a record.
  Cursor operator[](size_t record) const {
    const auto [begin, end] = starts_.pair(record);
    require_intact(begin <= end, "a record ends before it begins");
    return Cursor({bytes_.at(begin, end - begin), end - begin});
  }

 private:
  static constexpr unsigned kDigitBits = 7;   // The bits of a number that each byte holds.
  static constexpr unsigned kMostDigits = 5;  // Enough for any 32-bit number.
  static constexpr u64 kMore = 128;           // This bit is set in every byte of a number but the last.

  PackedInts starts_;  // Where each record starts in `bytes_`, and then where the last ends.
  Array<u8> bytes_;
};

}  // namespace cnlm

// Records of small numbers, each read from its start. A number takes a byte for every 7 bits.
#pragma once

#include <span>
#include <vector>

#include "succinct/packed_ints.hpp"

namespace cnlm {

class Records {
 public:
  // One part of every record.
  class Part {
   public:
    void add_record(std::span<const u64> numbers) {
      for (u64 number : numbers) {
        for (; number >= kMore; number >>= 7) bytes_.push_back(static_cast<u8>(number | kMore));
        bytes_.push_back(static_cast<u8>(number));
      }
      ends_.push_back(bytes_.size());
    }

   private:
    friend class Records;
    std::vector<u8> bytes_;
    std::vector<size_t> ends_;
  };

  // Each record is its parts from all the parts, in their order.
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

  class Cursor {
   public:
    Cursor() = default;
    explicit Cursor(std::span<const u8> bytes) : rest_(bytes) {}

    u64 next() {
      u64 number = 0;
      for (unsigned shift = 0;; shift += 7) {
        require_intact(!rest_.empty() && shift < 35, "a record ends early");
        const u64 byte = rest_.front();
        rest_ = rest_.subspan(1);
        number |= (byte % kMore) << shift;
        if (byte < kMore) return number;
      }
    }

   private:
    std::span<const u8> rest_;
  };

  explicit Records(Reader& in) : starts_(in), bytes_(in.array<u8>()) {}

  Cursor operator[](size_t record) const {
    const auto [begin, end] = starts_.pair(record);
    require_intact(begin <= end, "a record ends before it begins");
    return Cursor({bytes_.at(begin, end - begin), end - begin});
  }

 private:
  static constexpr u64 kMore = 128;

  PackedInts starts_;
  Array<u8> bytes_;
};

}  // namespace cnlm

// Defines the code from which KeySet is built. A split is a few sorted numbers, called cuts, in a range [0, span] that
// the reader already knows.
//
// The cuts' top bits are sorted too, so they have only 120 possible combinations, and are stored as one number of at
// most 7 bits, called the code. The cuts' low bits follow, all at one width. A span of 0 takes no bits at all.
#pragma once

#include <algorithm>
#include <array>

#include "succinct/bits.hpp"

namespace cnlm {

// Writes and reads splits of `Cuts` cuts, where the top `TopBits` bits of each cut, at the span's width, go into the
// code.
template <unsigned Cuts, unsigned TopBits>
class Split {
 public:
  static constexpr size_t kCodes = 120;     // The number of sorted combinations of the cuts' top bits.
  static constexpr unsigned kCodeBits = 7;  // The width of the widest code.
  // The bounds of a split's parts, in order: 0, then the cuts, then the span.
  using Bounds = std::array<u64, Cuts + 2>;

  // Maps each code to the cuts' top bits, packed with the first cut's lowest. Codes are in colexicographic order, so
  // small tops have small codes. The array has the size of a SmallLookup, so that kernels can use `look_up`.
  static constexpr auto kTops = [] {
    std::array<u16, (1 << kCodeBits) + 3> result{};
    std::array<unsigned, Cuts> tops{};
    for (size_t code = 1; code < kCodes; ++code) {
      size_t i = 0;
      while (i + 1 < Cuts && tops[i] == tops[i + 1]) tops[i++] = 0;
      ++tops[i];
      for (i = 0; i < Cuts; ++i) result[code] |= static_cast<u16>(tops[i] << (TopBits * i));
    }
    return result;
  }();

  // Returns the number of low bits that are stored for each cut, given the bit width of the span.
  static constexpr unsigned low_width(unsigned span_bits) { return std::max(span_bits, TopBits) - TopBits; }
  // Returns the number of bits in the code, given the bit width of the span. Narrow spans need under kCodeBits.
  static constexpr unsigned code_width(unsigned span_bits) { return kCodeWidths[std::min(span_bits, TopBits)]; }
  // Returns the size of a whole split, given the bit width of the span.
  static constexpr unsigned size_in_bits(unsigned span_bits) {
    return code_width(span_bits) + Cuts * low_width(span_bits);
  }

  // Appends the cuts of `bounds` to `out`. The span is not stored.
  static void write(BitWriter& out, const Bounds& bounds) {
    const unsigned span_bits = bits_for(bounds.back());
    const unsigned width = low_width(span_bits);
    u64 code = 0;
    for (unsigned i = 0; i < Cuts; ++i) code += kCodeSteps[i][bounds[i + 1] >> width];
    out.put(code, code_width(span_bits));
    for (unsigned i = 1; i <= Cuts; ++i) out.put(low_bits(bounds[i], width), width);
  }

  // A stored split, from which single bounds can be read.
  class View {
   public:
    // Opens the split at bit offset `bit` of `bytes`. `span` must be the span that it was written with.
    View(const u8* bytes, u64 bit, u64 span)
        // The low bits can be read at kCodeBits, because a split with a shorter code has no low bits.
        : bytes_(bytes),
          lows_(bit + kCodeBits),
          span_(span),
          width_(low_width(bits_for(span))),
          tops_(kTops[read_bits(bytes, bit, code_width(bits_for(span)))]) {}

    // Returns cut number `i`, from 0.
    u64 cut(u64 i) const {
      return low_bits(tops_ >> (TopBits * i), TopBits) << width_ | read_bits(bytes_, lows_ + i * width_, width_);
    }
    // Returns entry `i` of the split's Bounds. A cut is read in any case, so that no branch depends on `i`.
    u64 bound(u64 i) const {
      const u64 nearest_cut = cut(std::clamp<u64>(i, 1, Cuts) - 1);
      return (i > Cuts ? span_ : nearest_cut) & -u64{i > 0};
    }

   private:
    const u8* bytes_;
    u64 lows_;  // The bit offset of the cuts' low bits.
    u64 span_;
    unsigned width_;
    u64 tops_;
  };

  // Returns the bounds of the split at bit offset `bit` of `bytes`. `span` must be the span that it was written with.
  static Bounds read(const u8* bytes, u64 bit, u64 span) {
    const View view(bytes, bit, span);
    Bounds bounds{};
    for (unsigned i = 0; i < Cuts; ++i) bounds[i + 1] = view.cut(i);
    bounds.back() = span;
    return bounds;
  }

 private:
  // Returns the number of non-decreasing sequences of `length` values below `limit`.
  static constexpr u64 sequences(u64 length, u64 limit) {
    u64 count = 1;
    for (u64 i = 1; i <= length; ++i) count = count * (limit + i - 1) / i;
    return count;
  }
  static_assert(sequences(Cuts, 1 << TopBits) == kCodes);

  // Entry [i][top] is what cut i adds to the code when its top bits are `top`.
  static constexpr auto kCodeSteps = [] {
    std::array<std::array<u8, 1 << TopBits>, Cuts> result{};
    for (u64 i = 0; i < Cuts; ++i) {
      for (u64 top = 0; top < (1 << TopBits); ++top) result[i][top] = static_cast<u8>(sequences(i + 1, top));
    }
    return result;
  }();
  // The width of the code for each bit width of the span, up to TopBits.
  static constexpr auto kCodeWidths = [] {
    std::array<u8, TopBits + 1> result{};
    for (unsigned bits = 0; bits <= TopBits; ++bits)
      result[bits] = static_cast<u8>(bits_for(sequences(Cuts, 1 << bits) - 1));
    return result;
  }();
};

// Split8 makes eight parts, for a KeySet's pages and blocks. Split4 makes four, for its leaves.
using Split8 = Split<7, 2>;
using Split4 = Split<3, 3>;

}  // namespace cnlm

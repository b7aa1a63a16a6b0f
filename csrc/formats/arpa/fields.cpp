#include "formats/arpa/fields.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <limits>
#include <memory>
#include <utility>

namespace cnlm {
namespace {

constexpr auto kPowersOfTen = [] {
  std::array<double, 80> powers{1};
  for (size_t i = 1; i < powers.size(); ++i) powers[i] = 10 * powers[i - 1];
  return powers;
}();

// Removes a leading sign from the field, and returns whether it was a minus.
bool take_sign(std::string_view& field) {
  const bool negative = field.starts_with('-');
  if (negative || field.starts_with('+')) field.remove_prefix(1);
  return negative;
}

// Parses a decimal number that has no sign. This is done by hand since not every standard library has from_chars for
// floats.
std::optional<double> parse_unsigned_real(std::string_view field) {
  constexpr u64 kEnoughDigits = 100'000'000'000'000'000;
  constexpr u64 kMostExponent = 1 << 30;
  u64 digits = 0;
  std::int64_t exponent = 0;
  bool after_point = false;
  size_t i = 0;
  for (; i < field.size(); ++i) {
    if (const auto digit = static_cast<u8>(field[i] - '0'); digit <= 9) {
      exponent += (digits < kEnoughDigits ? 0 : 1) - (after_point ? 1 : 0);
      if (digits < kEnoughDigits) digits = 10 * digits + digit;
    } else if (field[i] != '.' || std::exchange(after_point, true)) {
      break;
    }
  }
  if (i == (after_point ? 1 : 0)) return std::nullopt;
  if (i < field.size()) {
    std::string_view rest = field.substr(i + 1);
    const int sign = take_sign(rest) ? -1 : 1;
    const std::optional<u64> given = parse_whole(rest);
    if ((field[i] != 'e' && field[i] != 'E') || !given) return std::nullopt;
    exponent += sign * static_cast<std::int64_t>(std::min(*given, kMostExponent));
  }
  const double power = kPowersOfTen[std::min<u64>(std::abs(exponent), kPowersOfTen.size() - 1)];
  return exponent < 0 ? static_cast<double>(digits) / power : static_cast<double>(digits) * power;
}

}  // namespace

std::optional<float> parse_real(std::string_view field) {
  constexpr float kInfinity = std::numeric_limits<float>::infinity();
  const float sign = take_sign(field) ? -1 : 1;
  if (const auto size = parse_unsigned_real(field))
    return sign * (*size > std::numeric_limits<float>::max() ? kInfinity : static_cast<float>(*size));
  if (field == "inf" || field == "Inf" || field == "Infinity") return sign * kInfinity;
  return std::nullopt;
}

std::optional<u64> parse_whole(std::string_view field) {
  u64 value = 0;
  const char* const begin = std::to_address(field.begin());
  const auto [end, error] = std::from_chars(begin, begin + field.size(), value);
  return error == std::errc() && end == begin + field.size() ? std::optional(value) : std::nullopt;
}

}  // namespace cnlm

// The parts of C++20 that the core uses, and that compilers were latest to get.
#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <numbers>
#include <span>
#include <utility>

enum class Kind { kOne };

int main() {
  using enum Kind;
  std::array<char, 32> digits{};
  const auto [value, kind] = std::pair(std::numbers::e_v<float>, kOne);
  const auto print = [&] { return std::to_chars(digits.data(), digits.data() + digits.size(), value).ptr; };
  std::ranges::stable_sort(std::span(digits.data(), print()));
  return std::bit_cast<int>(kind);
}

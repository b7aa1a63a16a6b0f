// Tests that a Runner's rounds keep their order, and stop at an error.
#include <stdexcept>

#include "fixtures.hpp"

namespace cnlm::test {
namespace {

TEST_CASE("a round's tasks each run once, between its finish and the one before") {
  for (const unsigned threads : {1U, 2U, 7U}) {
    std::vector<size_t> rounds_done(5);
    size_t finished = 0;
    Runner{threads, {}}.for_rounds(
        100, rounds_done.size(), [&](size_t round, size_t i) { rounds_done[i] += round == finished ? 1 : 0; },
        [&](size_t round) {
          REQUIRE(round == finished++);
          REQUIRE(rounds_done == std::vector<size_t>(5, finished));
        });
    REQUIRE(finished == 100);
  }
}

TEST_CASE("an error in any part of a round ends the rounds") {
  for (size_t failing = 0; failing <= 4; ++failing) {  // The last of these stands for the finish.
    size_t finished = 0;
    const auto part = [&](size_t round, size_t i) {
      if (round == 3 && i == failing) throw std::length_error("failed");
    };
    const auto finish = [&](size_t round) {
      part(round, 4);
      ++finished;
    };
    REQUIRE_THROWS_AS((Runner{3, {}}.for_rounds(10, 4, part, finish)), std::length_error);
    REQUIRE(finished == 3);
  }
}

}  // namespace
}  // namespace cnlm::test

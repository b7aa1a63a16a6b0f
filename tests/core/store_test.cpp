// Tests the checksum that guards model files.
#include "fixtures.hpp"
#include "store/checksum.hpp"

namespace cnlm::test {
namespace {

TEST_CASE("checksum is crc32c") {
  const std::array<u8, 9> digits{'1', '2', '3', '4', '5', '6', '7', '8', '9'};
  REQUIRE(checksum(digits) == 0xE3069283);  // The standard check value.
}

}  // namespace
}  // namespace cnlm::test

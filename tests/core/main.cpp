#include <algorithm>
#include <cstdio>
#include <string_view>

#include "check.hpp"

// With arguments, runs the tests whose names contain one of them.
int main(int argc, char** argv) {
  int passed = 0;
  int failed = 0;
  for (const auto& [name, run] : cnlm::test::cases()) {
    const std::string_view full_name = name;
    const auto matches = [&](const char* part) { return full_name.find(part) != std::string_view::npos; };
    if (argc > 1 && std::none_of(argv + 1, argv + argc, matches)) continue;
    try {
      run();
      ++passed;
    } catch (const std::exception& error) {
      std::printf("FAILED %s: %s\n", name, error.what());
      ++failed;
    }
  }
  std::printf("%d passed, %d failed\n", passed, failed);
  return failed == 0 && passed > 0 ? 0 : 1;
}

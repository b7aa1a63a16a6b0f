#include <cstdio>
#include <string_view>

#include "check.hpp"

// With an argument, runs the tests whose names contain it.
int main(int argc, char** argv) {
  int passed = 0;
  int failed = 0;
  for (const auto& [name, run] : cnlm::test::cases()) {
    if (argc > 1 && std::string_view(name).find(argv[1]) == std::string_view::npos) continue;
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

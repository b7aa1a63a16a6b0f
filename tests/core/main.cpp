// The test program's entry point, and doctest's implementation. `core_tests --help` lists the options.
#define DOCTEST_CONFIG_IMPLEMENT
#include <doctest/doctest.h>

#include <cstdio>
#include <cstdlib>

namespace {

// Notes whether the filters left no test to run, which doctest itself counts as a success.
struct EmptyRunListener : doctest::IReporter {
  static inline bool was_empty = false;

  explicit EmptyRunListener(const doctest::ContextOptions&) {}

  void test_run_end(const doctest::TestRunStats& stats) override { was_empty = stats.numTestCasesPassingFilters == 0; }

  void report_query(const doctest::QueryData&) override {}
  void test_run_start() override {}
  void test_case_start(const doctest::TestCaseData&) override {}
  void test_case_reenter(const doctest::TestCaseData&) override {}
  void test_case_end(const doctest::CurrentTestCaseStats&) override {}
  void test_case_exception(const doctest::TestCaseException&) override {}
  void test_case_skipped(const doctest::TestCaseData&) override {}
  void subcase_start(const doctest::SubcaseSignature&) override {}
  void subcase_end() override {}
  void log_assert(const doctest::AssertData&) override {}
  void log_message(const doctest::MessageData&) override {}
};

REGISTER_LISTENER("empty_run", /*priority=*/0, EmptyRunListener);

}  // namespace

int main(int argc, char** argv) {
  const int status = doctest::Context(argc, argv).run();
  if (!EmptyRunListener::was_empty) return status;
  std::fputs("No test matches the filter; --list-test-cases shows their names.\n", stderr);
  return EXIT_FAILURE;
}

cmake_minimum_required(VERSION 3.18...3.30)
project(nltk_cnlm LANGUAGES CXX)

option(CNLM_PYTHON "Build the Python extension" ON)
option(CNLM_TESTS "Build the core's C++ tests" OFF)
option(CNLM_ONLY_DIGESTS "Of those, build only the ones that compare platforms" OFF)
option(CNLM_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)

if(WIN32)
  message(FATAL_ERROR "nltk-cnlm needs Linux or macOS; on Windows, install it under WSL")
endif()

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

# An old compiler would otherwise fail with pages of template errors.
try_compile(has_cxx20 ${CMAKE_CURRENT_BINARY_DIR}/probe ${CMAKE_CURRENT_SOURCE_DIR}/cmake/compiler_probe.cpp CXX_STANDARD 20)
if(NOT has_cxx20)
  # The leading space keeps CMake from wrapping the line.
  message(FATAL_ERROR " ${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION} or its standard library is too old: nltk-cnlm needs GCC 11, or Clang 16, or later; install one, and name it in CXX")
endif()

# Fused multiply-adds would make results differ between processors.
add_compile_options(-Wall -Wextra -Wno-psabi -ffp-contract=off -fno-math-errno)
# Where a kernel does not ask for wider vectors, they would only lower the clock.
include(CheckCXXCompilerFlag)
check_cxx_compiler_flag(-mprefer-vector-width=256 has_vector_width)
if(has_vector_width AND CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  add_compile_options(-mprefer-vector-width=256)
endif()
if(CNLM_SANITIZE)
  add_compile_options(-Og -g1 -fsanitize=address,undefined -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=address,undefined)
endif()

find_package(Threads REQUIRED)
file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS csrc/*.cpp)
list(FILTER core_sources EXCLUDE REGEX "/csrc/python/[^/]*$")
add_library(cnlm STATIC ${core_sources})
target_include_directories(cnlm PUBLIC csrc)
target_link_libraries(cnlm PUBLIC Threads::Threads)
# Headers take most of the compile time, so many files share one reading of them.
set_target_properties(cnlm PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 24)

if(CNLM_PYTHON)
  set(PYBIND11_FINDPYTHON ON)
  find_package(pybind11 CONFIG REQUIRED)
  file(GLOB binding_sources CONFIGURE_DEPENDS csrc/python/*.cpp)
  pybind11_add_module(_core NO_EXTRAS ${binding_sources})
  target_link_libraries(_core PRIVATE cnlm)
  set_target_properties(_core PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  target_compile_options(_core PRIVATE $<$<NOT:$<BOOL:${CNLM_SANITIZE}>>:-O2>)
  install(TARGETS _core DESTINATION nltk_cnlm)
endif()

if(CNLM_TESTS)
  find_package(doctest CONFIG QUIET)
  if(NOT doctest_FOUND)
    message(FATAL_ERROR " CNLM_TESTS needs doctest: run `apt install doctest-dev` or `brew install doctest`, or name its prefix in CMAKE_PREFIX_PATH")
  endif()
  file(GLOB_RECURSE test_sources CONFIGURE_DEPENDS tests/core/*.cpp)
  if(CNLM_ONLY_DIGESTS)
    list(FILTER test_sources INCLUDE REGEX "/(main|digest_test)[.]cpp$")
  endif()
  add_executable(core_tests ${test_sources})
  target_include_directories(core_tests PRIVATE tests/core)
  target_link_libraries(core_tests PRIVATE cnlm doctest::doctest)
  set_target_properties(core_tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  # main.cpp holds doctest's implementation, which then need not be compiled again when a test changes.
  set_source_files_properties(tests/core/main.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
  target_compile_options(core_tests PRIVATE -Og)
  # Each assertion becomes one function call with no try block, which is quicker to compile and to run.
  target_compile_definitions(core_tests PRIVATE DOCTEST_CONFIG_SUPER_FAST_ASSERTS)
  target_compile_definitions(core_tests PRIVATE CNLM_TEST_FOLDER="${CMAKE_CURRENT_SOURCE_DIR}/tests")
endif()

// The extension module, nltk_cnlm._core: its errors, its constants and its small functions. _core.pyi describes it all.
#include <pybind11/stl.h>

#include <algorithm>
#include <system_error>

#include "formats/kenlm/binary.hpp"
#include "methods/samplers/special.hpp"
#include "python/bindings.hpp"
#include "python/convert.hpp"
#include "python/docstrings.hpp"
#include "python/spelling.hpp"
#include "scoring/choosing.hpp"
#include "util/cpu.hpp"
#include "util/scratch_error.hpp"
#include "words/characters.hpp"

namespace cnlm {
namespace {

size_t count_line_feeds(const py::str& text) {
  const auto count = [&](const auto* characters) {
    constexpr Py_ssize_t kRun = 128;  // A loop of fixed length, with a narrow sum, is made into vector instructions.
    const Py_ssize_t size = PyUnicode_GET_LENGTH(text.ptr());
    size_t total = 0;
    for (Py_ssize_t first = 0; first + kRun <= size; first += kRun) {
      u8 in_run = 0;
      for (Py_ssize_t i = 0; i < kRun; ++i) in_run += characters[first + i] == u8{'\n'} ? 1 : 0;
      total += in_run;
    }
    return total + static_cast<size_t>(std::count(characters + size - size % kRun, characters + size, u8{'\n'}));
  };
  if (PyUnicode_KIND(text.ptr()) == PyUnicode_1BYTE_KIND) return count(PyUnicode_1BYTE_DATA(text.ptr()));
  if (PyUnicode_KIND(text.ptr()) == PyUnicode_2BYTE_KIND) return count(PyUnicode_2BYTE_DATA(text.ptr()));
  return count(PyUnicode_4BYTE_DATA(text.ptr()));
}

}  // namespace
}  // namespace cnlm

PYBIND11_MODULE(_core, module) {
  using namespace cnlm;
  static const py::handle format_error = py::register_exception<FormatError>(
      module, "FormatError", py::make_tuple(py::handle(PyExc_OSError), py::handle(PyExc_ValueError)));
  format_error.attr("__doc__") = docstrings::kFormatError;
  static const py::handle scratch_error = py::exception<ScratchError>(module, "ScratchError", PyExc_OSError).release();
  py::register_local_exception_translator(
      [](std::exception_ptr thrown) {  // NOLINT(performance-unnecessary-value-param)
        try {
          if (thrown) std::rethrow_exception(thrown);
        } catch (const FormatError& error) {
          py::set_error(format_error, printable(error.what()));
        } catch (const ScratchError& error) {
          errno = error.code().value();
          PyErr_SetFromErrno(scratch_error.ptr());
        } catch (const std::system_error& error) {
          errno = error.code().value();
          PyErr_SetFromErrno(errno == ENOMEM ? PyExc_MemoryError : PyExc_OSError);
        } catch (const std::bad_alloc&) {
          PyErr_SetString(PyExc_MemoryError, "out of memory; use less text, or a machine with more memory");
        }
      });
  module.attr("KENLM_MAGIC") = py::bytes(kKenlmMagic);
  module.attr("MAGIC") = py::bytes(kMagic.data(), kMagic.size());
  module.attr("MAX_ORDER") = kMaxOrder;
  module.def("cpu", [] { return std::array{"portable", "avx2", "avx512"}[static_cast<size_t>(best_cpu())]; });
  module.def("composed", composed);
  module.def("count_line_feeds", count_line_feeds);
  module.def("split_characters", [](const py::bytes& lines, unsigned threads) {
    const std::string_view text = lines;
    return py::bytes([&] {
      const WithoutGil released;
      return split_characters(text, make_runner(threads));
    }());
  });
  module.def("expected_tables", expected_tables);
  module.def("likeliest",
             [](const NumpyArray<double>& values, size_t count) { return likeliest(to_span(values), count); });
  module.def("place_of_share",
             [](const NumpyArray<double>& values, double share) { return place_of_share(to_span(values), share); });
  bind_scorer(module);
  bind_decoder(module);
  bind_state_tree(module);
  bind_document(module);
  bind_methods(module);
  bind_model(module);
  bind_printing(module);
  bind_trained(module);
  bind_search(module);
  bind_mixture(module);
  bind_training(module);
  bind_ngrams(module);
}

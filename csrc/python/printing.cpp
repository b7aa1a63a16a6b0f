// Binds the functions that format the output of `cnlm query` and `cnlm score`.
#include "formats/printing.hpp"

#include <pybind11/stl.h>

#include "python/bindings.hpp"
#include "python/convert.hpp"

namespace cnlm {

void bind_printing(py::module_& module) {
  using TokenArrays = std::tuple<NumpyArray<double>, NumpyArray<u8>, NumpyArray<Word>, NumpyArray<u64>>;
  module.def("query_text", [](const py::object& lines, const TokenArrays& scores, bool show_words, bool show_totals) {
    const auto& [log10s, lengths, words, sizes] = scores;
    const TokenColumns columns{to_span(log10s), to_span(lengths), to_span(words), to_span(sizes)};
    return py::bytes(query_text(Utf8List::of_lines(lines).views(), columns, show_words, show_totals));
  });
  using Totals = std::tuple<std::vector<double>, std::vector<u64>, std::vector<u64>>;
  module.def("totals_text", [](const Totals& totals, const std::array<std::string, 5>& labels, bool as_json) {
    const auto& [log10s, tokens, unknown] = totals;
    return to_str(totals_text(log10s, tokens, unknown, labels, as_json));
  });
}

}  // namespace cnlm

// Opens a file of any kind, and binds the backoff models: ARPA's and KenLM's.
#include "python/backoff.hpp"

#include <pybind11/stl.h>

#include "backoff/hash_store.hpp"
#include "formats/arpa/reader.hpp"
#include "formats/kenlm/binary.hpp"
#include "mixture/mixture_file.hpp"
#include "python/bindings.hpp"
#include "python/scorer.hpp"
#include "trained/trained_model.hpp"

namespace cnlm {
namespace {

std::shared_ptr<OpenBackoff> from_image(const std::shared_ptr<const Image>& image) {
  return std::make_shared<OpenBackoff>(OpenBackoff{image, open_hash_store(*image), image->bytes()});
}

py::object map_file(int descriptor, bool at_once) {
  return open_any([&] {
    const WithoutGil released;
    return Bytes::map(descriptor, at_once ? Paging::kAtOnce : Paging::kOnDemand);
  }());
}

py::object read_file(const py::iterable& chunks) {
  Buffer<u8> bytes;
  for (const py::handle chunk : chunks) {
    const auto more = to_span(std::string_view(py::reinterpret_borrow<py::bytes>(chunk)));
    bytes.grow_to(bytes.size() + more.size());
    std::ranges::copy(more, bytes.end() - more.size());
  }
  return open_any(Bytes::own(std::move(bytes)));
}

py::tuple read_arpa(const py::iterable& chunks, float missing_unknown_log10, bool allows_missing_markers,
                    bool allows_positive_log10, bool keeps_word_list, bool lists_ngrams) {
  ArpaReader reader(
      {missing_unknown_log10, allows_missing_markers, allows_positive_log10, keeps_word_list, lists_ngrams});
  for (const py::handle chunk : chunks) {
    const auto text = std::string_view(py::reinterpret_borrow<py::bytes>(chunk));
    const WithoutGil released;
    reader.feed(text);
  }
  const auto model = [&] {
    const WithoutGil released;
    return from_image(reader.finish());
  }();
  py::list warnings;
  for (const std::string& warning : reader.warnings()) warnings.append(printable(warning));
  return py::make_tuple(model, warnings);
}

// It keeps the model alive. A file without checksums gets its fingerprint from the caller.
OpenScorer backoff_scorer(const std::shared_ptr<OpenBackoff>& open, u64 fingerprint) {
  return {{open, open->model.get()}, (open->image ? open->image->fingerprint() : fingerprint) | 1, false};
}

}  // namespace

py::object open_any(Bytes bytes) {
  if (const auto view = bytes.view; is_kenlm_binary(view))
    return py::cast(std::make_shared<OpenBackoff>(OpenBackoff{nullptr, open_kenlm_binary(std::move(bytes)), view}));
  const std::shared_ptr<const Image> image = Image::open(std::move(bytes));
  if (MixtureFile::is_in(*image)) return py::cast(std::make_shared<MixtureFile>(image));
  return holds_hash_store(*image) ? py::cast(from_image(image)) : py::cast(std::make_shared<TrainedModel>(image));
}

void bind_backoff(py::module_& module) {
  py::class_<OpenBackoff, std::shared_ptr<OpenBackoff>>(module, "Backoff", py::buffer_protocol())
      .def_buffer([](const OpenBackoff& open) {
        return py::buffer_info(open.bytes.data(), static_cast<py::ssize_t>(open.bytes.size()));
      })
      .def("scorer", backoff_scorer)
      .def_property_readonly("file", [](const OpenBackoff& open) { return open.image.get(); })
      .def_property_readonly("structure", [](const OpenBackoff& open) { return open.model->facts().structure; })
      .def_property_readonly("counts", [](const OpenBackoff& open) { return open.model->facts().counts; })
      .def("word_list", [](const OpenBackoff& open) { return py::bytes(open.model->word_list()); });
  module.def("map_file", map_file);
  module.def("read_file", read_file);
  module.def("read_arpa", read_arpa);
}

}  // namespace cnlm

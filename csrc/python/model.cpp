// Binds what every open model has, whatever its kind, and the functions that open one.
#include <pybind11/stl.h>

#include "opening/registry.hpp"
#include "python/bindings.hpp"
#include "python/scorer.hpp"

namespace cnlm {
namespace {

std::shared_ptr<Model> map_file(int descriptor, bool at_once) {
  return open_model(Bytes::map(descriptor, at_once ? Paging::kAtOnce : Paging::kOnDemand));
}

std::shared_ptr<Model> read_file(const py::iterable& chunks) {
  Buffer<u8> bytes;
  for (const py::handle chunk : chunks) {
    const auto more = to_span(std::string_view(py::reinterpret_borrow<py::bytes>(chunk)));
    bytes.grow_to(bytes.size() + more.size());
    std::ranges::copy(more, bytes.end() - more.size());
  }
  return open_model(Bytes::own(std::move(bytes)));
}

// Returns the model's scorer, which keeps the model alive. The caller's fingerprint serves a file without checksums.
OpenScorer scorer_of(const std::shared_ptr<Model>& model, bool composes, u64 fingerprint) {
  if (!model) throw py::type_error("expected a model, not None");
  const auto& image = model->file().image;
  return {{model, &model->scorer()}, (image ? image->fingerprint() : fingerprint) | 1, composes};
}

py::list words(const Model& model) {
  py::list all;
  for (const std::string_view spelling : model.spellings()) all.append(to_str(spelling));
  return all;
}

void write_image(const Image& image, const py::object& write) {
  image.stream_to([&](std::span<const u8> bytes) {
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
    write(to_bytes(bytes));
  });
}

std::vector<std::pair<py::bytes, size_t>> list_sections(const Image& image) {
  std::vector<std::pair<py::bytes, size_t>> sizes;
  for (const Section& section : Reader::sections(image)) sizes.emplace_back(section.name, section.bytes.size());
  return sizes;
}

py::buffer_info to_buffer(std::span<const u8> bytes) { return {bytes.data(), static_cast<py::ssize_t>(bytes.size())}; }

}  // namespace

void bind_model(py::module_& module) {
  const py::call_guard<WithoutGil> released;
  py::class_<Image>(module, "File", py::buffer_protocol())
      .def_buffer([](const Image& image) { return to_buffer(image.bytes()); })
      .def(
          "verify", [](const Image& image) { image.stream_to([](std::span<const u8>) {}); }, released)
      .def("write_to", write_image)
      .def_property_readonly("version", &Image::version)
      .def("sections", list_sections);
  py::class_<Model, std::shared_ptr<Model>>(module, "Model", py::buffer_protocol())
      .def_buffer([](const Model& model) { return to_buffer(model.file().bytes.view); })
      .def_property_readonly("file", [](const Model& model) { return model.file().image.get(); })
      .def_property_readonly("structure", [](const Model& model) { return model.facts().structure; })
      .def_property_readonly("counts", [](const Model& model) { return model.facts().counts; })
      .def("scorer", scorer_of, py::arg("composes") = false, py::arg("fingerprint") = 0)
      .def("words", words)
      .def("word_list", [](const Model& model) { return py::bytes(model.word_list()); });
  module.def("is_model_file", [](const py::bytes& head) { return is_model_file(to_span(head)); });
  module.def("map_file", map_file, released);
  module.def("read_file", read_file);
}

}  // namespace cnlm

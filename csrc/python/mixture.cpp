// Binds mixtures: making one, and looking at its parts.
#include "mixture/mixture.hpp"

#include <pybind11/stl.h>

#include "opening/registry.hpp"
#include "python/bindings.hpp"
#include "python/convert.hpp"

namespace cnlm {
namespace {

std::shared_ptr<Model> make_mixture(
    const std::string& metadata, const py::object& words,
    const std::vector<std::tuple<double, std::shared_ptr<Model>, NumpyArray<Word>>>& parts) {
  const Utf8List spellings(words);
  std::vector<MixtureFile::NewPart> described;
  for (const auto& [weight, model, ids] : parts) {
    if (!model) throw py::type_error("a part is None; give a model");
    described.push_back({weight, model->file().bytes.view, to_span(ids)});
  }
  const WithoutGil released;
  const std::shared_ptr<const Image> image = MixtureFile::write(metadata, spellings.views(), described);
  return open_model(image->file());
}

py::list parts_of(const Mixture& mixture) {
  py::list parts;
  for (size_t i = 0; const MixtureFile::Part& part : mixture.contents().parts()) {
    const auto ids = part.words.all();
    parts.append(py::make_tuple(part.weight, mixture.models()[i++], to_array(std::vector(ids.begin(), ids.end()))));
  }
  return parts;
}

}  // namespace

void bind_mixture(py::module_& module) {
  py::class_<Mixture, Model, std::shared_ptr<Mixture>>(module, "Mixture", py::multiple_inheritance())
      .def_property_readonly("metadata",
                             [](const Mixture& mixture) { return py::bytes(mixture.contents().metadata()); })
      .def("parts", parts_of);
  module.def("make_mixture", make_mixture);
}

}  // namespace cnlm

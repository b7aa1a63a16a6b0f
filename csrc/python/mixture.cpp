// Makes and opens mixtures.
#include "mixture/mixture.hpp"

#include <pybind11/stl.h>

#include "python/backoff.hpp"
#include "python/bindings.hpp"
#include "python/scorer.hpp"

namespace cnlm {
namespace {

using WordIds = py::array_t<Word, py::array::c_style | py::array::forcecast>;

std::shared_ptr<MixtureFile> write_mixture(const std::string& metadata, const py::object& words,
                                           const std::vector<std::tuple<double, py::buffer, WordIds>>& parts) {
  const Utf8List spellings(words);
  std::vector<py::buffer_info> files;
  std::vector<MixtureFile::NewPart> described;
  for (const auto& [weight, file, ids] : parts) {
    const py::buffer_info& bytes = files.emplace_back(file.request());
    described.push_back({weight,
                         {static_cast<const u8*>(bytes.ptr), static_cast<size_t>(bytes.size)},
                         {ids.data(), static_cast<size_t>(ids.size())}});
  }
  const WithoutGil released;
  return std::make_shared<MixtureFile>(MixtureFile::write(metadata, spellings.views(), described));
}

py::list open_parts(const MixtureFile& file) {
  py::list parts;
  for (const MixtureFile::Part& part : file.parts()) {
    const auto ids = part.words.all();
    require_intact(std::ranges::all_of(ids, [&](Word word) { return word < file.vocabulary().size(); }),
                   "a word id is out of range");
    parts.append(
        py::make_tuple(part.weight, open_any(file.bytes_of(part)), to_array(std::vector(ids.begin(), ids.end()))));
  }
  return parts;
}

OpenScorer mixture_scorer(const std::shared_ptr<MixtureFile>& file, const std::vector<OpenScorer>& parts) {
  std::vector<std::shared_ptr<const Scorer>> scorers;
  scorers.reserve(parts.size());
  for (const OpenScorer& part : parts) scorers.push_back(part.scorer);
  return {std::make_shared<Mixture>(file, std::move(scorers)), file->image().fingerprint() | 1,
          std::ranges::any_of(parts, &OpenScorer::composes)};
}

}  // namespace

void bind_mixture(py::module_& module) {
  py::class_<MixtureFile, std::shared_ptr<MixtureFile>>(module, "Mixture")
      .def(py::init(&write_mixture))
      .def_property_readonly("file", [](const MixtureFile& file) { return &file.image(); })
      .def_property_readonly("metadata", [](const MixtureFile& file) { return py::bytes(file.metadata()); })
      .def("words", [](const MixtureFile& file) { return list_words(file.vocabulary()); })
      .def("parts", open_parts)
      .def("scorer", mixture_scorer);
}

}  // namespace cnlm

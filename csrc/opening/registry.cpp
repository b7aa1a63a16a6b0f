#include "opening/registry.hpp"

#include <algorithm>

#include "mixture/mixture.hpp"
#include "trained/trained_model.hpp"

// A line for each kind of model, which defines `ModelKind NAME_kind()` in its own file. A file in our format that is of
// none of these kinds is a mixture or a trained model.
// clang-format off
#define CNLM_MODEL_KINDS(EACH) \
  EACH(hash_store) \
  EACH(kenlm_binary)
// clang-format on

namespace cnlm {

#define CNLM_DECLARE_KIND(name) ModelKind name##_kind();
CNLM_MODEL_KINDS(CNLM_DECLARE_KIND)

namespace {

std::span<const ModelKind> all_kinds() {
#define CNLM_CALL_KIND(name) name##_kind(),
  static const std::vector<ModelKind> kinds{CNLM_MODEL_KINDS(CNLM_CALL_KIND)};
  return kinds;
}

bool has_magic(std::span<const u8> bytes, std::string_view magic) {
  return std::string_view(reinterpret_cast<const char*>(bytes.data()), bytes.size()).starts_with(magic);
}

// Opens any model. A mixture's part may not be a mixture, which also bounds the recursion on a damaged file.
std::shared_ptr<Model> open_whole_or_part(Bytes bytes, bool is_part) {
  for (const ModelKind& kind : all_kinds()) {
    if (kind.magic != kMagic && has_magic(bytes.view, kind.magic)) return kind.open({std::move(bytes)});
  }
  const std::shared_ptr<const Image> image = Image::open(std::move(bytes));
  const std::vector<Section> sections = Reader::sections(*image);
  const auto has_section = [&](std::string_view name) {
    return std::ranges::count(sections, name, &Section::name) > 0;
  };
  if (has_section(MixtureFile::kPartsSection)) {
    if (is_part) throw FormatError("the model file is damaged (a mixture is within another); mix the models again");
    return std::make_shared<Mixture>(image, [](Bytes part) { return open_whole_or_part(std::move(part), true); });
  }
  for (const ModelKind& kind : all_kinds()) {
    if (has_section(kind.section)) return kind.open(ModelFile::of(image));
  }
  return std::make_shared<TrainedModel>(image);
}

}  // namespace

bool is_model_file(std::span<const u8> head) {
  return has_magic(head, kMagic) ||
         std::ranges::any_of(all_kinds(), [&](const ModelKind& kind) { return has_magic(head, kind.magic); });
}

std::shared_ptr<Model> open_model(Bytes bytes) { return open_whole_or_part(std::move(bytes), false); }

}  // namespace cnlm

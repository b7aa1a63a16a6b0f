// Binds training: the corpus, the scratch store, the estimates of memory, and the ways in which lmplz differs.
#include <pybind11/stl.h>

#include "formats/kenlm/lmplz.hpp"
#include "python/bindings.hpp"
#include "python/convert.hpp"
#include "trained/train.hpp"

namespace cnlm {
namespace {

void add_sentence(Corpus& corpus, const py::object& tokens, const py::str& unknown_label) {
  const Utf8 label(unknown_label);
  for_each_item(tokens, [&](py::handle token) {
    require_token(token);
    const Utf8 spelling(token);
    corpus.add(spelling.view() == label.view() ? kUnknown : corpus.id_of(spelling.view()));
  });
  corpus.end_sentence(false);
}

void add_lines(Corpus& corpus, const py::bytes& lines, bool keep_blank, unsigned threads) {
  const std::string_view text = lines;
  const WithoutGil released;
  corpus.add_lines(text, keep_blank, make_runner(threads));
}

void add_text_of(Corpus& corpus, const TrainedModel& model, const py::object& progress) {
  const WithoutGil released;
  corpus.add_text_of(model.index(), make_runner(1, progress));
  model.image().release_pages();
}

py::dict word_counts(const Corpus& corpus) {
  const Buffer<u64>& counts = corpus.counts().of_words;
  py::dict by_word;
  for (Word word = 0; word < counts.size(); ++word) {
    if (counts[word] > 0) by_word[to_str(corpus.words()[word])] = counts[word];
  }
  return by_word;
}

Layout to_layout(bool fast) { return fast ? Layout::kFast : Layout::kCompact; }

Recipe make_recipe(std::string method, u32 order, decltype(Options::values) options, std::string metadata, bool fast) {
  return {std::move(method), order, {std::move(options)}, std::move(metadata), to_layout(fast)};
}

std::pair<u64, u64> as_pair(Needs needs) { return {needs.memory, needs.scratch}; }

std::shared_ptr<TrainedModel> convert_model(const TrainedModel& model, bool fast, ScratchStore& scratch, u64 memory,
                                            unsigned threads, const py::object& progress) {
  const WithoutGil released;
  return std::make_shared<TrainedModel>(
      convert(model, to_layout(fast), {scratch, make_runner(threads, progress), memory}));
}

std::pair<std::shared_ptr<TrainedModel>, double> train_model(Corpus& corpus, Corpus& dev, const Recipe& recipe,
                                                             u64 memory, unsigned threads, const py::object& progress,
                                                             const py::object& run_on_cluster) {
  Executor executor{corpus.scratch(), make_runner(threads, progress), memory};
  if (!run_on_cluster.is_none()) {
    executor.run_on_cluster = [&](std::string_view stage, std::string_view settings, size_t jobs) {
      const WithGilAgain gil;
      run_on_cluster(stage, py::bytes(std::string(settings)), jobs);
    };
  }
  const WithoutGil released;
  const TrainingResult result = train(corpus, dev, recipe, executor);
  return {std::make_shared<TrainedModel>(result.image), result.repetition.repeated_share};
}

}  // namespace

void bind_training(py::module_& module) {
  const py::call_guard<WithoutGil> released;
  module.attr("SCRATCH_LOCK") = ScratchFolder::kLock;
  py::class_<ScratchStore, std::shared_ptr<ScratchStore>>(module, "ScratchStore")
      .def(py::init<std::string, u64>())
      .def(py::init<std::string>())
      .def("folder", [](ScratchStore& scratch) { return py::bytes(scratch.folder()); })
      .def("bytes_in_files", &ScratchStore::bytes_in_files)
      .def("set_room", &ScratchStore::set_room, released)
      .def("clear", &ScratchStore::clear, released)
      .def(
          "run",
          [](ScratchStore& scratch, const std::string& stage, const std::string& settings,
             const std::vector<size_t>& jobs) { run_jobs(scratch, stage, settings, jobs); },
          released);
  py::class_<TextSize>(module, "TextSize")
      .def_readwrite("tokens", &TextSize::tokens)
      .def_readwrite("sentences", &TextSize::sentences)
      .def_readwrite("words", &TextSize::words)
      .def_readwrite("word_bytes", &TextSize::word_bytes)
      .def_readwrite("bytes", &TextSize::bytes);
  py::class_<Recipe>(module, "Recipe")
      .def(py::init(&make_recipe))
      .def_readwrite("samples_rows", &Recipe::samples_rows)
      .def("needs",
           [](const Recipe& recipe, const TextSize& size) { return as_pair(needs_of_training(size, recipe)); });
  py::class_<Corpus>(module, "Corpus")
      .def(py::init())
      .def(py::init<std::shared_ptr<ScratchStore>>())
      .def(py::init<std::shared_ptr<ScratchStore>, size_t>())
      .def("add_sentence", add_sentence)
      .def("add_lines", add_lines)
      .def("add_text_of", add_text_of)
      .def("reserve_part", &Corpus::reserve_part)
      .def("leave_part", &Corpus::leave_part, released)
      .def("add_part", &Corpus::add_part, released)
      .def("close_vocabulary",
           [](Corpus& corpus, const py::object& words) { corpus.close_vocabulary(Utf8List(words).views()); })
      .def("close_vocabulary_as",
           [](Corpus& corpus, const TrainedModel& model) { corpus.close_vocabulary(model.spellings()); })
      .def("word_counts", word_counts)
      .def("size", &Corpus::size)
      .def("__contains__",
           [](const Corpus& corpus, const py::str& word) {
             return corpus.words().find(Utf8(word).view()) != WordSet::kAbsent;
           })
      .def_property_readonly("sentences", [](const Corpus& corpus) { return corpus.counts().sentences(); })
      .def_property_readonly("tokens", [](const Corpus& corpus) { return corpus.counts().tokens; });
  module.def("needs_of_converting",
             [](const TrainedModel& model, bool fast) { return as_pair(needs_of_converting(model, to_layout(fast))); });
  module.def("size_of_text", [](const TrainedModel& model) { return size_of_text(model.index()); });
  module.def("memory_of_reading", Corpus::memory_of_reading);
  module.def("memory_of_unpacking", memory_of_unpacking);
  py::class_<kenlm::Miscount>(module, "Miscount");  // NOLINT(bugprone-unused-raii)
  module.def("add_lmplz_lines", kenlm::add_lines, released);
  module.def("lmplz_miscounts", kenlm::find_miscounts, released);
  module.def("lmplz_discounts", [](const TrainedModel& model, std::vector<kenlm::Miscount> miscounts) {
    return kenlm::estimate_discounts(model.index(), std::move(miscounts));
  });
  module.def("convert", convert_model);
  module.def("train", train_model);
  module.def(
      "copied_share", [](const TrainedModel& model, Corpus& text) { return copied_share(model, text, make_runner(1)); },
      released);
}

}  // namespace cnlm

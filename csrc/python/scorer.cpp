// Binds Scorer, with the ways of scoring many sentences that every kind of model has.
#include "python/scorer.hpp"

#include <pybind11/stl.h>

#include "python/bindings.hpp"

namespace cnlm {
namespace {

std::vector<Scores> score_list(const OpenScorer& open, const py::object& lines, Ends ends, Detail detail,
                               unsigned threads) {
  const auto sentences = Utf8List::of_lines(lines, [&](py::handle text) { return open.speller().text(text); });
  const WithoutGil released;
  return score_batch(*open.scorer, sentences.views(), ends, detail, make_runner(threads));
}

// Returns one field of every sentence, or of every token, in order.
template <class T, class Item, class Field>
std::vector<T> column(const std::vector<Scores>& parts, std::vector<Item> Scores::* items, Field Item::* field) {
  size_t size = 0;
  for (const Scores& part : parts) size += (part.*items).size();
  std::vector<T> values(size);
  auto next = values.begin();
  for (const Scores& part : parts) {
    for (const Item& item : part.*items) *next++ = static_cast<T>(item.*field);
  }
  return values;
}

py::array_t<double> log10s(const OpenScorer& open, const py::object& sentences, bool bos, bool eos, unsigned threads) {
  const auto parts = score_list(open, sentences, {bos, eos}, Detail::kLog10, threads);
  return to_array(column<double>(parts, &Scores::sentences, &SentenceScore::log10));
}

py::tuple totals(const OpenScorer& open, const py::object& lines, unsigned threads) {
  const auto parts = score_list(open, lines, {}, Detail::kCounts, threads);
  return py::make_tuple(column<double>(parts, &Scores::sentences, &SentenceScore::log10),
                        column<u64>(parts, &Scores::sentences, &SentenceScore::tokens),
                        column<u64>(parts, &Scores::sentences, &SentenceScore::unknown));
}

py::tuple summary(const OpenScorer& open, const py::object& lines, bool wrapped, unsigned threads) {
  const SentenceScore sum = total_of(score_list(open, lines, {wrapped, wrapped}, Detail::kCounts, threads));
  return py::make_tuple(sum.log10, sum.tokens, sum.unknown_log10, sum.unknown);
}

py::tuple token_scores(const OpenScorer& open, const py::object& lines, bool wrapped, unsigned threads) {
  return token_columns(score_list(open, lines, {wrapped, wrapped}, Detail::kTokens, threads));
}

py::array_t<Word> word_ids(const OpenScorer& open, const py::object& words) {
  std::vector<Word> ids;
  const State empty;
  State unused;
  for_each_item(words, [&](py::handle word) {
    const Utf8 spelling = open.speller().word(word);
    ids.push_back(open.scorer->advance(empty, spelling.view(), Detail::kTokens, unused, shared_workspace()).word);
  });
  return to_array(ids);
}

}  // namespace

py::tuple token_columns(const std::vector<Scores>& parts) {
  return py::make_tuple(to_array(column<double>(parts, &Scores::tokens, &TokenScore::log10)),
                        to_array(column<u8>(parts, &Scores::tokens, &TokenScore::length)),
                        to_array(column<Word>(parts, &Scores::tokens, &TokenScore::word)),
                        to_array(column<std::int64_t>(parts, &Scores::sentences, &SentenceScore::tokens)));
}

void bind_scorer(py::module_& module) {
  py::class_<OpenScorer>(module, "Scorer")
      .def("knows", [](const OpenScorer& open,
                       const py::object& word) { return open.scorer->knows(open.speller().word(word).view()); })
      .def("spelt",
           [](const OpenScorer& open, const py::object& word) {
             require_token(word);
             return to_str(open.speller().word(word).view());
           })
      .def("ids", word_ids)
      .def("log10s", log10s)
      .def("totals", totals)
      .def("summary", summary)
      .def("token_scores", token_scores);
}

}  // namespace cnlm

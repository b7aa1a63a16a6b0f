#include "search/overlap.hpp"

#include <algorithm>

#include "search/phrases.hpp"

namespace cnlm {
namespace {

// Puts a span among the longest, unless it is too short or is there already. Spans must be offered in order of line.
void offer_span(std::vector<CopiedSpan>& spans, u64 line, u64 position, std::span<const Word> words) {
  if (spans.size() == Overlap::kMostSpans && words.size() <= spans.back().words.size()) return;
  if (std::ranges::any_of(spans, [&](const CopiedSpan& span) { return std::ranges::equal(span.words, words); })) return;
  const auto shorter = std::ranges::find_if(spans, [&](const auto& span) { return span.words.size() < words.size(); });
  spans.insert(shorter, {line, position, {words.begin(), words.end()}});
  if (spans.size() > Overlap::kMostSpans) spans.pop_back();
}

// Adds one sentence to `overlap`, given its tokens and their `match_lengths`, both with its </s>.
void add_matched_sentence(Overlap& overlap, u64 line, std::span<const Word> tokens, std::span<const u32> lengths) {
  const size_t size = tokens.size() - 1;
  ++overlap.sentences;
  if (lengths.back() == size + 2) overlap.copied_lines.push_back(line);
  const auto without_begin = [&](size_t i) { return std::min<size_t>(lengths[i], i + 1); };
  for (size_t i = 0; i < size; ++i) {
    const size_t length = without_begin(i);
    overlap.absent_tokens += tokens[i] == kAbsentWord ? 1 : 0;
    ++overlap.by_longest[std::min<size_t>(i + 1, Overlap::kLongestNgram)];
    ++overlap.by_longest_copied[std::min<size_t>(length, Overlap::kLongestNgram)];
    if (length > 0 && (i + 1 == size || without_begin(i + 1) <= length))
      offer_span(overlap.spans, line, i + 1 - length, tokens.subspan(i + 1 - length, length));
  }
}

Overlap overlap_of(const Index& index, std::span<const std::string_view> lines, std::string_view unknown_label) {
  std::vector<Word> tokens;
  std::vector<std::pair<u64, size_t>> sentences;  // Each one's line, and the place in `tokens` after its </s>.
  for (u64 line = 0; line < lines.size(); ++line) {
    const auto end_sentence = [&] {
      if (tokens.empty() || tokens.back() == kEnd) return;
      tokens.push_back(kEnd);
      sentences.emplace_back(line, tokens.size());
    };
    for_each_token(lines[line], [&](std::string_view token) {
      const Word word = index.vocabulary().find(token);
      if (word == kBegin || word == kEnd) return end_sentence();
      tokens.push_back(word_to_match(word, token, unknown_label));
    });
    end_sentence();
  }
  std::vector<u32> lengths(tokens.size());
  match_lengths(index, tokens, lengths);
  Overlap overlap;
  overlap.lines = lines.size();
  for (size_t begin = 0; const auto& [line, end] : sentences) {
    const size_t size = end - begin;
    add_matched_sentence(overlap, line, std::span(tokens).subspan(begin, size),
                         std::span(lengths).subspan(begin, size));
    begin = end;
  }
  return overlap;
}

// Adds the overlap of the lines that come next.
void append_overlap(Overlap& whole, const Overlap& next) {
  for (const u64 line : next.copied_lines) whole.copied_lines.push_back(whole.lines + line);
  for (const CopiedSpan& span : next.spans) offer_span(whole.spans, whole.lines + span.line, span.position, span.words);
  for (size_t n = 0; n <= Overlap::kLongestNgram; ++n) {
    whole.by_longest[n] += next.by_longest[n];
    whole.by_longest_copied[n] += next.by_longest_copied[n];
  }
  whole.lines += next.lines;
  whole.sentences += next.sentences;
  whole.absent_tokens += next.absent_tokens;
}

}  // namespace

void Overlap::add(const Index& index, std::span<const std::string_view> more, std::string_view unknown_label,
                  const Runner& runner) {
  constexpr size_t kLinesATask = 512;
  std::vector<Overlap> parts(ceil_div(more.size(), kLinesATask));
  runner.for_slices(
      more.size(), kLinesATask,
      [&](size_t begin, size_t end) {
        parts[begin / kLinesATask] = overlap_of(index, more.subspan(begin, end - begin), unknown_label);
      },
      "matching");
  for (const Overlap& part : parts) append_overlap(*this, part);
}

}  // namespace cnlm

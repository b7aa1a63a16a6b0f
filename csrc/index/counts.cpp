#include "index/counts.hpp"

namespace cnlm {
namespace {

struct Range {
  u32 begin;
  u32 end;
};

Range extend(const Index& index, Range context, Word word) {
  if (context.begin >= context.end || index.count(word) == 0 || word == kBegin) return {0, 0};
  std::array<KeySet::Probe, 2> probes{};
  std::array<KeySet::Rank, 2> ranks{};
  probes[0].target = index.key(word, context.begin);
  probes[1].target = index.key(word, context.end);
  index.successors().find_pages(std::span(probes), index.first_row(word), index.first_row(word + 1));
  index.successors().resolve(Portable{}, probes, ranks.data());
  return {static_cast<u32>(ranks[0].below), static_cast<u32>(ranks[1].below)};
}

Range find(const Index& index, std::span<const Word> ngram) {
  Range range{index.first_row(ngram[0]), index.first_row(ngram[0] + 1)};
  for (const Word word : ngram.subspan(1)) range = extend(index, range, word);
  return range;
}

}  // namespace

u32 count_ngram(const Index& index, std::span<const Word> ngram) {
  if (ngram.empty() || ngram.size() > index.order()) return 0;
  const Range range = find(index, ngram);
  return range.end - range.begin;
}

std::vector<std::pair<Word, u32>> count_followers(const Index& index, std::span<const Word> context) {
  std::vector<std::pair<Word, u32>> followers;
  if (context.size() >= index.order()) return followers;
  const Range rows = context.empty() ? Range{} : find(index, context);
  u32 unseen = context.empty() ? index.rows() : rows.end - rows.begin;
  for (Word word = 0; word < index.vocabulary().size() && unseen > 0; ++word) {
    const Range range = context.empty() ? find(index, {&word, 1}) : extend(index, rows, word);
    if (range.end > range.begin) followers.emplace_back(word, range.end - range.begin);
    unseen -= range.end - range.begin;
  }
  return followers;
}

}  // namespace cnlm

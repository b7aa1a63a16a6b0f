#include "layouts/fast/building/distinct_text.hpp"

#include "building/sorting.hpp"
#include "succinct/packed_ints.hpp"

namespace cnlm {
namespace {

// Returns a flag for each byte of the text, which is set at the </s> of each sentence that equals an earlier one. Equal
// sentences are neighbours among the rows of </s>, in the text's order, and share every token back to their <s>.
std::vector<bool> find_copies(const PackedText& text, const Plan& plan, ScratchStore& scratch) {
  std::vector<bool> is_copy(text.last() + 1);
  size_t chunk = 0;
  while (!plan.is_of(chunk, kEnd)) ++chunk;
  u64 shared = 0;
  for_each_row(scratch, plan, chunk, RowValue::kPosition, [&](std::span<const SortedRow> rows) {
    for (size_t i = 0; i < rows.size(); shared = rows[i++].shared) {
      constexpr size_t kPrefetchDistance = 16;
      text.prefetch(rows[std::min(i + kPrefetchDistance, rows.size() - 1)].value);
      if (shared < 2) continue;
      u64 oldest = rows[i].value;
      for (u64 tokens = 1; tokens < shared; ++tokens) oldest = text.before(oldest);
      if (text.is_end(oldest)) is_copy[rows[i].value] = true;
    }
  });
  return is_copy;
}

}  // namespace

void DistinctText::write(Writer& out, const Plan& plan, const TextCounts& counts, const Executor& executor) {
  const PackedText text(executor.scratch.whole(kTextInScratch));
  const std::vector<bool> is_copy = find_copies(text, plan, executor.scratch);
  u64 last_word = counts.of_words.size() - 1;
  while (counts.of_words[last_word] == 0) --last_word;
  const unsigned width = bits_for(last_word);

  Buffer<Block> blocks(text.last() / kBlockPositions + 1);
  ScratchWriter packed(executor.scratch, "distinct_text");
  BitWriter bits;
  u64 size = 0;
  const auto keep = [&](u64 position, Word word) {
    blocks[position / kBlockPositions].kept |= u64{1} << position % kBlockPositions;
    bits.put(word, width);
    constexpr u64 kTokensPerWrite = 1 << 16;  // A multiple of 8, so that the bits end on a whole byte.
    if (++size % kTokensPerWrite != 0) return;
    executor.runner.report("copying the text", position, text.last());
    packed.bytes(bits.bytes());
    bits.clear();
  };
  keep(PackedText::kFirst, kEnd);
  for (u64 position = PackedText::kFirst, end = 0; position < text.last(); position = end) {
    end =
        static_cast<const u8*>(std::memchr(text.data() + position + 1, PackedText::kEndByte, text.last() - position)) -
        text.data();
    while (position < end && !is_copy[end]) {
      const WordCode code = text.after(position);
      keep(position += code.size, code.word());
    }
  }
  packed.bytes(std::move(bits).finish(PackedInts::kPadding));
  packed.close();
  PackedInts::write(out, width, size, executor.scratch.take("distinct_text"));

  for (size_t i = 1; i < blocks.size(); ++i)
    blocks[i].kept_before = blocks[i - 1].kept_before + std::popcount(blocks[i - 1].kept);
  executor.scratch.put("kept_tokens", Bytes::own(std::move(blocks)));
}

void DistinctText::remove(ScratchStore& scratch) { scratch.remove("kept_tokens"); }

DistinctText::DistinctText(ScratchStore& scratch)
    : bytes_(scratch.whole("kept_tokens")), blocks_(bytes_.as<Block>().data()) {}

}  // namespace cnlm

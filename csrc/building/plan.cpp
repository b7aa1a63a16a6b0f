#include "building/plan.hpp"

#include "building/context_order.hpp"
#include "util/random.hpp"

namespace cnlm {

Plan::Plan(const TextCounts& counts, u32 order, Keep keep, const Executor& executor) : order(order), keep(keep) {
  const u64 job_rows = rows_per_job(counts.tokens + counts.sentences(), executor.least_rows);
  // Begin a chunk at each special word and after it, at each common word, and wherever the last chunk is full.
  u64 row = 0;
  for (Word word = 0; word < counts.of_words.size(); row += counts.of_words[word++]) {
    const u64 count = counts.of_words[word];
    if (count > 0 && (word <= kEnd || cuts.empty() || cuts.back().first_word <= kEnd || count >= job_rows ||
                      row - cuts.back().first_row >= job_rows))
      cuts.push_back({row, word, 0});
  }
  cuts.push_back({row, static_cast<Word>(counts.of_words.size()), 0});

  const ContextOrder contexts(executor.scratch, executor.scratch.whole(kTextInScratch));
  stretches = std::clamp<u64>(contexts.text().last() / least_stretch_bytes(executor.least_rows), 1, kUsualChunks);
  std::vector<std::vector<u64>> samples = sample_contexts(contexts.text(), job_rows);
  for (size_t chunk = 0; chunk < chunks(); ++chunk) {
    // Cut a common word into jobs at evenly spaced quantiles of its sampled contexts.
    cuts[chunk].first_job = static_cast<u32>(jobs());
    splitters.push_back(0);
    std::vector<u64>& ends = samples[chunk];
    std::ranges::sort(ends, [&](u64 a, u64 b) { return contexts.less(a, b); });
    const u64 parts = ends.empty() ? 1 : ceil_div(counts.of_words[cuts[chunk].first_word], job_rows);
    for (u64 part = 1; part < parts; ++part) {
      if (const u64 end = ends[part * ends.size() / parts]; end != splitters.back() && end != ends[0])
        splitters.push_back(end);
    }
  }
  cuts.back().first_job = static_cast<u32>(jobs());

  ScratchWriter out(executor.scratch, "plan");
  for (const u64 number : {u64{order}, static_cast<u64>(keep), stretches}) out.number(number);
  out.array(cuts);
  out.array(splitters);
  out.close();
}

Plan::Plan(ScratchStore& scratch) {
  ScratchReader in(scratch, "plan");
  order = static_cast<u32>(in.number());
  keep = static_cast<Keep>(in.number());
  stretches = in.number();
  cuts = in.array<Chunk>();
  splitters = in.array<u64>();
}

size_t Plan::chunk_of(size_t job) const {
  return std::ranges::upper_bound(cuts, job, {}, &Chunk::first_job) - cuts.begin() - 1;
}

std::vector<std::vector<u64>> Plan::sample_contexts(const PackedText& text, u64 job_rows) const {
  constexpr u64 kSamplesPerJob = 128;
  std::vector<std::vector<u64>> samples(chunks());
  Random random(0);
  const auto add = [&](Word word, u64 position) {
    const size_t chunk = std::ranges::upper_bound(cuts, word, {}, &Chunk::first_word) - cuts.begin() - 1;
    if (is_of(chunk, word) && cuts[chunk + 1].first_row - cuts[chunk].first_row > job_rows)
      samples[chunk].push_back(position - bytes_skipped(chunk));
  };
  for (u64 left = kSamplesPerJob * (text.last() / job_rows); left > 0; --left) {
    const u64 position = text.position_of(PackedText::kFirst + 1 + random.below(text.last() - PackedText::kFirst));
    add(text.at(position), position);
    if (text.is_end(position) && position < text.last()) add(kBegin, position);
  }
  return samples;
}

}  // namespace cnlm

// The result "dealt.S" begins with a u64 for each sorting job, the offset of that job's list, and one more for the end.
// The lists follow, each as the differences between its successive positions.
#include "building/dealing.hpp"

#include "building/context_order.hpp"
#include "util/cpu.hpp"

namespace cnlm {
namespace {

// Deals out stretches of the text. Its state never changes, so all the threads share one dealer.
class Dealer {
 public:
  explicit Dealer(ScratchStore& scratch)
      : scratch_(scratch),
        plan_(scratch),
        contexts_(scratch, scratch.whole(kTextInScratch)),
        chunk_of_word_(plan_.words()) {
    for (size_t chunk = 0; chunk < plan_.chunks(); ++chunk) {
      std::fill(chunk_of_word_.begin() + plan_.cuts[chunk].first_word,
                chunk_of_word_.begin() + plan_.cuts[chunk + 1].first_word, chunk);
    }
    for (const u64 end : plan_.splitters) keys_.push_back(end == 0 ? 0 : contexts_.text().key(end));
    for (size_t chunk = 0; chunk < plan_.chunks(); ++chunk)
      first_step_ = std::max<size_t>(first_step_,
                                     std::bit_floor(plan_.cuts[chunk + 1].first_job - plan_.cuts[chunk].first_job - 1));
    keys_.resize(keys_.size() + first_step_ + 1);
  }

  // Writes "dealt.S" for one stretch.
  void deal(size_t stretch) const {
    const PackedText& text = contexts_.text();
    const u64 size = text.last() - PackedText::kFirst;
    const auto start_of = [&](u64 number) {
      return text.position_of(PackedText::kFirst + size * number / plan_.stretches);
    };
    std::vector<List> lists(plan_.jobs());
    // Tokens are gathered into two batches, so that each gets a loop that branches little: one for chunks that are one
    // job, and one for chunks whose job must be searched for. A kEnd adds two tokens, </s> and <s>.
    constexpr size_t kBatch = 1024;
    std::array<Token, 2 * kBatch> of_whole_chunks;  // NOLINT(*-member-init)
    std::array<Token, 2 * kBatch> of_cut_chunks;    // NOLINT(*-member-init)
    for (u64 position = start_of(stretch), end = start_of(stretch + 1); position < end;) {
      size_t whole = 0;
      size_t cut = 0;
      const auto add = [&](Word word) {
        const u16 chunk = chunk_of_word_[word];
        const size_t is_cut = plan_.cuts[chunk + 1].first_job - plan_.cuts[chunk].first_job > 1 ? 1 : 0;
        of_whole_chunks[whole] = of_cut_chunks[cut] = {position << Token::kChunkBits | chunk};
        whole += 1 - is_cut;
        cut += is_cut;
      };
      for (size_t i = 0; i < kBatch && position < end; ++i) {
        if (text.is_end(position)) add(kBegin);
        const WordCode code = text.after(position);
        position += code.size;
        add(code.word());
      }
      for (const Token token : std::span(of_whole_chunks).first(whole))
        lists[plan_.cuts[token.chunk()].first_job].add(token.position());
      for (size_t first = 0; first < cut; first += kSearchesAtOnce)
        deal_by_search(std::span(of_cut_chunks).subspan(first, std::min(kSearchesAtOnce, cut - first)), lists);
    }

    ScratchWriter out(scratch_, numbered("dealt", stretch));
    u64 offset = (lists.size() + 1) * sizeof(u64);
    out.value(offset);
    for (const List& list : lists) out.value(offset += list.size);
    for (const List& list : lists) out.bytes({list.bytes.data(), list.size});
    out.close();
  }

 private:
  static constexpr size_t kSearchesAtOnce = 64;

  // A token's position and chunk. They are not bit-fields, whose separate stores would stall the copy of a token.
  struct Token {
    static constexpr unsigned kChunkBits = 16;
    u64 bits;

    u64 position() const { return bits >> kChunkBits; }
    u16 chunk() const { return static_cast<u16>(bits); }
  };
  // One job's positions, as differences in the code of `write_number`.
  struct List {
    std::vector<u8> bytes;
    size_t size = 0;  // The number of bytes in use.
    u64 last = 0;     // The position that was added last.

    void add(u64 position) {
      constexpr size_t kLeastGrowth = 64;
      if (size + kLongestNumber > bytes.size()) bytes.resize(size + size / 2 + kLeastGrowth);
      size = write_number(position - std::exchange(last, position), &bytes[size]) - bytes.data();
    }
  };

  // Adds up to kSearchesAtOnce tokens to their jobs' lists. Binary searches without branches go by the splitters' keys,
  // and take each step together, so that no step waits for the one before.
  void deal_by_search(std::span<const Token> tokens, std::span<List> lists) const {
    struct Search {
      u64 key;
      size_t job;
      size_t next;  // The first job of the next chunk.
    };
    const auto end_of = [&](Token token) { return token.position() - plan_.bytes_skipped(token.chunk()); };
    std::array<Search, kSearchesAtOnce> searches;  // NOLINT(*-member-init)
    for (size_t i = 0; const Token token : tokens) {
      searches[i++] = {contexts_.text().key(end_of(token)), plan_.cuts[token.chunk()].first_job,
                       plan_.cuts[token.chunk() + 1].first_job};
    }
    for (size_t step = first_step_; step > 0; step /= 2) {
      for (auto& [key, job, next] : std::span(searches).first(tokens.size()))
        job += step & -(size_t{job + step < next} & size_t{keys_[job + step] < key});
    }
    for (size_t i = 0; const Token token : tokens) {
      const auto [key, job, next] = searches[i++];
      lists[job_past_ties(job, next, key, end_of(token))].add(token.position());
    }
  }

  // Returns the job in [job, next) that sorts the row whose sort key is `key` and ends at byte `end`. `job` is the last
  // whose splitter has a lower key. Whole contexts are compared only where the keys tie.
  size_t job_past_ties(size_t job, size_t next, u64 key, u64 end) const {
    if (keys_[job + 1] != key) return job;
    const bool is_whole = PackedText::is_whole(key);
    for (size_t high = next; job + 1 < high;) {
      const size_t middle = (job + high) / 2;
      const u64 splitter = plan_.splitters[middle];
      const bool is_before = keys_[middle] != key || (is_whole ? end < splitter : contexts_.less(end, splitter));
      (is_before ? high : job) = middle;
    }
    return job;
  }

  ScratchStore& scratch_;
  Plan plan_;
  ContextOrder contexts_;
  std::vector<u16> chunk_of_word_;
  // The sort key of each job's splitter, and then padding, so that a search can read past the last job.
  std::vector<u64> keys_;
  // The first stride of a binary search in `keys_`. It suits the chunk with the most jobs, so that every search takes
  // the same number of steps.
  size_t first_step_ = 0;
};

Stage::Worker open_dealing(ScratchStore& scratch, std::string_view /*settings*/) {
  return [dealer = std::make_shared<const Dealer>(scratch)](size_t stretch) {
    on_best_cpu([&] { dealer->deal(stretch); });
  };
}

}  // namespace

const Stage kDealing{"dealing", open_dealing};

Footprint footprint_of_dealing(const TextSize& size, u64 least_rows) {
  const u64 chunks_of_words = sizeof(u16) * size.words;
  // The number of stretches is rounded down, so a stretch can be nearly twice the least size.
  const u64 longest_stretch =
      std::min(size.bytes, std::max(2 * Plan::least_stretch_bytes(least_rows), size.bytes / Plan::kUsualChunks));
  // An allowance for the lists of positions, with their room to grow. A byte of text has up to two positions.
  const u64 lists = 6 * longest_stretch;
  return {size.bytes + ContextOrder::memory(size) + chunks_of_words, lists};
}

void collect_positions(ScratchStore& scratch, const Plan& plan, size_t job,
                       const std::function<void(std::span<const u64>)>& add) {
  std::vector<u64> positions;
  for (size_t stretch = 0; stretch < plan.stretches; ++stretch) {
    const auto [begin, end] =
        ScratchReader(scratch, numbered("dealt", stretch), job * sizeof(u64), 0).value<std::array<u64, 2>>();
    if (begin == end) continue;
    ScratchReader in(scratch, numbered("dealt", stretch), begin, end - begin);
    for (u64 position = 0; in.offset() < end;) positions.push_back(position += in.number());
    add(positions);
    positions.clear();
  }
}

void remove_dealt(ScratchStore& scratch, const Plan& plan) { scratch.remove("dealt", plan.stretches); }

}  // namespace cnlm

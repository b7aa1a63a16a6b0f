#include "document/batches.hpp"

#include <algorithm>
#include <optional>
#include <stdexcept>

namespace cnlm {

std::vector<Scores> score_documents(Document& first, std::span<const std::string_view> sentences,
                                    std::span<const size_t> sizes, const Runner& runner) {
  std::vector<size_t> starts{0};
  // The cap keeps the sum from wrapping round, and still leaves the sum too large if any size is.
  for (const size_t size : sizes) starts.push_back(starts.back() + std::min(size, sentences.size() + 1));
  if (starts.back() != sentences.size()) throw std::invalid_argument("the sizes are not those of these lines");

  std::vector<Scores> parts(sizes.size());
  std::vector<Workspace> workspaces(runner.threads);
  std::optional<Document> last;
  runner.for_each(
      sizes.size(),
      [&](size_t i, unsigned worker) {
        Document fresh = first.empty_like();
        Document& document = i == 0 ? first : fresh;
        for (const std::string_view sentence : sentences.subspan(starts[i], sizes[i]))
          add_scores(document.add(sentence, workspaces[worker]), Detail::kTokens, parts[i]);
        if (i + 1 == sizes.size()) last = document;
      },
      "scoring");
  if (last) first = *last;
  return parts;
}

}  // namespace cnlm

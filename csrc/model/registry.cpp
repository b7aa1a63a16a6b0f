#include "model/registry.hpp"

#include "model/expected.hpp"
#include "model/kneser_ney.hpp"
#include "model/samplers/branch.hpp"
#include "model/samplers/gibbs.hpp"
#include "model/skipgram/skipgram.hpp"

namespace cnlm {

const MethodEntry* find_method(std::string_view name) {
  static constexpr MethodEntry kMethods[] = {
      {"expected", train_expected, open_expected}, {"kn", train_kn, open_kneser_ney},
      {"mkn", train_mkn, open_kneser_ney},         {"branch", train_branch, open_branch},
      {"gibbs", train_gibbs, open_gibbs},          {"skipgram", train_skipgram, open_skipgram},
  };
  const auto* found = std::ranges::find(kMethods, name, &MethodEntry::name);
  return found == std::end(kMethods) ? nullptr : found;
}

}  // namespace cnlm

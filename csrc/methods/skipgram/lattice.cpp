#include "methods/skipgram/lattice.hpp"

#include <stdexcept>

#include "methods/skipgram/pattern_arrays.hpp"

namespace cnlm {
namespace {

// A file whose lattice has more nodes than this is taken to be damaged.
constexpr size_t kMostNodes = 256;

// The patterns that a learned lattice can have, best first, by what each gained on dev text for its bytes and time.
constexpr std::string_view kRanked[] = {"c>c",   "w>c", "cc>c", "_w",   "bbb>b", "bb>b",   "w_w",
                                        "wb",    "w>b", "wb>b", "_ww",  "cc",    "bbbb>b", "__w",
                                        "cbb>c", "c",   "wc",   "ww>c", "wwb",   "ww_w",   "___w"};
static_assert(std::size(kRanked) == kRankedPatterns);

// Returns whether the keys of a pattern's contexts fit in a packed field.
bool fits(const Pattern& pattern, const WordClasses& classes) {
  return ContextKey(pattern, classes).bits() <= kMaxFieldBits;
}

// Returns a number to sort patterns by, so that each comes after those that are coarser than it.
size_t fineness(const Pattern& pattern) {
  size_t sum = pattern.context.empty() ? 0 : static_cast<size_t>(pattern.target);
  for (const View view : pattern.context) sum += static_cast<size_t>(view);
  return sum;
}

// Returns the parents for a pattern: the nodes that are coarser than it, with no other node in between.
std::vector<u32> next_coarser(std::span<const Lattice::Node> nodes, const Pattern& pattern) {
  const auto below = [](const Lattice::Node& node, const Pattern& above) {
    const bool is_root = node.pattern.context.empty() && !above.context.empty();
    return node.source != Lattice::Source::kSentence && (is_root || node.pattern.is_coarser_than(above));
  };
  std::vector<u32> parents;
  for (u32 i = 0; i < nodes.size(); ++i) {
    const auto between = [&](const Lattice::Node& node) {
      return below(nodes[i], node.pattern) && below(node, pattern);
    };
    if (below(nodes[i], pattern) && std::ranges::none_of(nodes, between)) parents.push_back(i);
  }
  return parents;
}

// Returns the nodes that a published strategy averages for a context: the pattern itself and, except under kNgram, each
// variant with one more skip. Any that the lattice lacks are added, after their own ancestors.
std::vector<u32> add_with_skips(Lattice& lattice, const Pattern& pattern, bool own_ngrams) {
  std::vector<Pattern> variants{pattern};
  for (size_t i = 0; i + 1 < pattern.context.size() && lattice.backoff != BackoffStrategy::kNgram; ++i) {
    if (pattern.context[i] != View::kSkip) variants.emplace_back(pattern).context[i] = View::kSkip;
  }
  std::vector<u32> added;
  for (const Pattern& variant : variants) {
    auto place =
        static_cast<u32>(std::ranges::find(lattice.nodes, variant, &Lattice::Node::pattern) - lattice.nodes.begin());
    if (place == lattice.nodes.size()) {
      std::vector<u32> parents;
      if (!variant.context.empty()) {
        Pattern shorter = variant;
        do {
          shorter.context.pop_back();
        } while (!shorter.context.empty() && shorter.context.back() == View::kSkip);
        parents = add_with_skips(lattice, shorter, own_ngrams);
      }
      const bool in_tree = variant.is_plain() && (!own_ngrams || variant.context.empty());
      place = static_cast<u32>(lattice.nodes.size());
      lattice.nodes.push_back({in_tree ? Lattice::Source::kTree : Lattice::Source::kArray, variant, parents});
    }
    added.push_back(place);
  }
  return added;
}

}  // namespace

Lattice Lattice::learned(size_t patterns, u32 window, const WordClasses& classes, u32 order) {
  std::vector<Pattern> chosen;
  size_t longest = 0;
  for (const std::string_view text : kRanked) {
    const Pattern pattern = Pattern::parse(text);
    const bool lacks_classes =
        classes.size(View::kClass) == 0 && (pattern.uses(View::kClass) || pattern.uses(View::kBroadClass));
    if (chosen.size() == patterns || lacks_classes || pattern.context.size() >= order || !fits(pattern, classes))
      continue;
    chosen.push_back(pattern);
    longest = std::max(longest, pattern.context.size());
  }
  for (size_t length = 1; length <= longest; ++length) chosen.push_back(Pattern::plain(length));
  std::ranges::stable_sort(chosen, {}, fineness);

  Lattice lattice{
      BackoffStrategy::kLearned, order < kMaxOrder ? std::min(window, order - 1) : window, {{Source::kTree, {}, {}}}};
  for (const View view : {View::kBroadClass, View::kClass}) {
    if (std::ranges::count(chosen, view, &Pattern::target) > 0)
      lattice.nodes.push_back({Source::kSentence, {{}, view}, {}});
  }
  if (lattice.nodes.size() == 1) lattice.window = 0;
  for (const Pattern& pattern : chosen) {
    lattice.nodes.push_back(
        {pattern.is_plain() ? Source::kTree : Source::kArray, pattern, next_coarser(lattice.nodes, pattern)});
  }
  return lattice;
}

Lattice Lattice::published(BackoffStrategy backoff, bool own_ngrams, const WordClasses& classes, u32 order) {
  if (order > kLongestPattern + 1)
    throw std::invalid_argument("this backoff takes an order of at most " + std::to_string(kLongestPattern + 1));
  Lattice lattice{backoff, 0, {}};
  const std::vector<u32> top = add_with_skips(lattice, Pattern::plain(order - 1), own_ngrams);
  lattice.nodes.push_back({Source::kNothing, Pattern::plain(order - 1), top});
  for (const Node& node : lattice.nodes) {
    if (node.source == Source::kArray && !fits(node.pattern, classes)) {
      throw std::invalid_argument(
          "the vocabulary is too large for skipgrams of this order; lower the order, or raise min_word_count");
    }
  }
  return lattice;
}

void Lattice::write(Writer& out) const {
  out.number(static_cast<u64>(backoff));
  out.number(window);
  out.number(nodes.size());
  for (const Node& node : nodes) {
    out.number(static_cast<u64>(node.source));
    out.number(static_cast<u64>(node.pattern.target));
    out.array(node.pattern.context);
    out.array(node.parents);
  }
}

Lattice Lattice::read(Reader& in) {
  const auto read_enum = [&]<class Enum>(Enum first, Enum last) {
    return static_cast<Enum>(in.number(static_cast<u64>(first), static_cast<u64>(last)));
  };
  Lattice lattice{
      read_enum(BackoffStrategy::kLearned, BackoffStrategy::kFull), static_cast<u32>(in.number(0, kMaxOrder - 1)), {}};
  for (u64 left = in.number(1, kMostNodes); left > 0; --left) {
    const auto source = read_enum(Source::kTree, Source::kNothing);
    const auto target = read_enum(View::kBroadClass, View::kWord);
    const auto context = in.array<View>().all();
    const auto parents = in.array<u32>().all();
    require_intact(context.size() <= kLongestPattern &&
                       std::ranges::all_of(context, [](View view) { return view <= View::kWord; }),
                   "a pattern is impossible");
    require_intact(std::ranges::all_of(parents, [&](u32 parent) { return parent < lattice.nodes.size(); }),
                   "the lattice has a cycle");
    lattice.nodes.push_back({source, {{context.begin(), context.end()}, target}, {parents.begin(), parents.end()}});
  }
  return lattice;
}

size_t Lattice::longest_pattern() const {
  size_t longest = 0;
  for (const Node& node : nodes) longest = std::max(longest, node.pattern.context.size());
  return longest;
}

std::vector<std::vector<u32>> Lattice::array_groups() const {
  std::vector<std::vector<u32>> groups;
  for (u32 i = 0; i < nodes.size(); ++i) {
    if (nodes[i].source != Source::kArray) continue;
    const auto group = std::ranges::find_if(
        groups, [&](const auto& members) { return nodes[members[0]].pattern.context == nodes[i].pattern.context; });
    (group == groups.end() ? groups.emplace_back() : *group).push_back(i);
  }
  return groups;
}

}  // namespace cnlm

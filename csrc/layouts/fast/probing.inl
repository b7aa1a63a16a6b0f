// Searches the hash table for one n-gram, beyond its home bucket if need be, and compares tokens with the training
// text.
//
// matching.inl includes this file in a processor's namespace. It needs fast_layout.hpp, and that namespace's
// `first_equal` from simd/search.hpp.

namespace probing {

// A repeat's value and link, as fast_layout.hpp describes them. Packed into 64 bits, the value is the low half.
struct Entry {
  static constexpr u32 kAbsent = ~u32{0};  // The link of an n-gram that has no entry as a repeat.

  u32 value;
  u32 link;

  u64 pack() const { return value | u64{link} << 32; }
  static Entry unpack(u64 bits) { return {static_cast<u32>(bits), static_cast<u32>(bits >> 32)}; }
};

// Returns the entry of the repeat with this hash. The link is Entry::kAbsent if there is no such repeat.
template <class Context>
[[gnu::noinline]] Entry find_repeat(const FastLayout<Context>& layout, u64 hash) {
  const RepeatEntry found = cnlm::find_repeat(layout.buckets, hash, layout.contexts.size() + layout.edges.size());
  return found.value != nullptr ? Entry{*found.value, found.link} : Entry{0, Entry::kAbsent};
}

// A match of some words with the training text: the position of its last token, and its length in tokens.
struct TextMatch {
  u32 position;
  u32 length;
};

// Compares the words that end at `last` with the text that ends at `position`, going leftwards for at most `most`
// tokens. A position outside the text gives a length of 0. The text has no <s>, so a <s> matches the </s> that ends the
// sentence before.
inline TextMatch match_text(const PackedInts& text, u32 position, const Word* last, u32 most) {
  static_assert(kBegin + 1 == kEnd);
  most = position < text.size() ? std::min(most, position + 1) : 0;
  u32 length = 0;
  for (; length < most; ++length) {
    const Word word = *(last - length);
    if (text[position - length] != word + u32{word == kBegin}) break;
  }
  return {position, length};
}

// Finds the unique that ends at `last`, where the longest repeat has length `repeated` and `hash` is that of the n-gram
// one token longer. Tries every entry with that tag against the text, for at most `most` tokens. Returns the first
// match that is longer than `repeated`, or else {kNowhere, repeated}.
template <class Context>
[[gnu::noinline]] TextMatch find_unique(const FastLayout<Context>& layout, u64 hash, const Word* last, u32 repeated,
                                        u32 most) {
  const u16 tag = Bucket::unique_tag(hash);
  TextMatch match{};
  const bool found = search_buckets(layout.buckets, hash, &Bucket::uniques_passed, [&](const Bucket& bucket) {
    for (unsigned slot = first_equal<Bucket::kSlots>(&bucket, tag); slot < Bucket::kSlots; ++slot) {
      if (bucket.tags[slot] != tag) continue;
      match = match_text(layout.text, bucket.values[slot], last, most);
      if (match.length > repeated) return true;
    }
    return false;
  });
  return found ? match : TextMatch{kNowhere, repeated};
}

}  // namespace probing

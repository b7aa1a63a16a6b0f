// Looks for one n-gram in the buckets, wherever it may have gone, and compares tokens with the text.

namespace probing {

struct Entry {
  static constexpr u32 kAbsent = ~u32{0};

  u32 value;
  u32 link;

  u64 pack() const { return value | u64{link} << 32; }
  static Entry unpack(u64 bits) { return {static_cast<u32>(bits), static_cast<u32>(bits >> 32)}; }
};

template <class Context>
[[gnu::noinline]] Entry find_repeat(const FastLayout<Context>& tables, u64 hash) {
  const RepeatEntry found = cnlm::find_repeat(tables.buckets, hash, tables.contexts.size() + tables.edges.size());
  return found.value != nullptr ? Entry{*found.value, found.link} : Entry{0, Entry::kAbsent};
}

// Where the words up to `last` may end in the text, and how many of them match there.
struct TextMatch {
  u32 position;
  u32 length;
};

// In the text, a kEnd also stands for the <s> after it.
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

// Tries every entry with the tag of the n-gram that is one longer than `repeated`.
template <class Context>
[[gnu::noinline]] TextMatch find_unique(const FastLayout<Context>& tables, u64 hash, const Word* last, u32 repeated,
                                        u32 most) {
  const u16 tag = Bucket::unique_tag(hash);
  TextMatch match{};
  const bool found = search_buckets(tables.buckets, hash, &Bucket::uniques_passed, [&](const Bucket& bucket) {
    for (unsigned slot = first_equal<Bucket::kSlots>(&bucket, tag); slot < Bucket::kSlots; ++slot) {
      if (bucket.tags[slot] != tag) continue;
      match = match_text(tables.text, bucket.values[slot], last, most);
      if (match.length > repeated) return true;
    }
    return false;
  });
  return found ? match : TextMatch{kNowhere, repeated};
}

}  // namespace probing

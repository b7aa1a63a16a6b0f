// Parses the ordinary lines of an ARPA section quickly. Threads can share that work, since an ordinary line changes
// nothing in the reader. Any line that calls for a warning or an error is left to the reader.
#pragma once

#include "hashing/word_lookup.hpp"
#include "ngrams/stream.hpp"

namespace cnlm {

// The bytes that must be readable after the text that `read_plain_lines` is given.
inline constexpr size_t kPlainLinesPadding = 16;

// Sets `batch` to the n-grams of `length` words at the start of `text`, and returns the number of bytes that they take.
// It stops at the first line that is anything else. The text must end in a line feed. Unless `takes_backoffs`, a
// backoff weight other than 0 stops it too. The batch's `lines` get an entry for each n-gram, for the caller to number.
size_t read_plain_lines(std::string_view text, size_t length, bool takes_backoffs, const WordLookup& words,
                        NgramBatch& batch);

}  // namespace cnlm

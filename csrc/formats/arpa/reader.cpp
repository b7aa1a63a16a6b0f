#include "formats/arpa/reader.hpp"

#include <cmath>

#include "formats/arpa/fields.hpp"
#include "formats/arpa/plain_lines.hpp"

namespace cnlm {
namespace {

// A longer line is refused rather than held, since the file is then surely not ARPA.
constexpr size_t kLongestLine = 1 << 26;
// This many n-grams are enough to overlap the cache misses of their words.
constexpr size_t kMostWaiting = 32;
// No file has this many n-grams, and sums of smaller counts cannot overflow.
constexpr u64 kImpossibleCount = u64{1} << 48;
// A log10 probability of up to this is read as 0, since IRSTLM's rounding leaves some just above 0.
constexpr float kMostRounding = 0.01F;

// Returns some text of the file in quotation marks, cut short and without control characters, for a message.
std::string quote(std::string_view text) {
  constexpr size_t kMostShown = 60;
  std::string shown(text.substr(0, kMostShown));
  std::ranges::replace_if(shown, [](char c) { return static_cast<u8>(c) < ' '; }, ' ');
  return '"' + shown + (text.size() > kMostShown ? "...\"" : "\"");
}

std::string_view trimmed(std::string_view line) {
  while (!line.empty() && parts_fields(line.front())) line.remove_prefix(1);
  while (!line.empty() && parts_fields(line.back())) line.remove_suffix(1);
  return line;
}

std::string grams(size_t length) { return std::to_string(length) + "-grams"; }
bool names_unknown(std::string_view spelling) {
  return spelling == kSpecialWords[kUnknown] || spelling == kOtherUnknown;
}

}  // namespace

void ArpaReader::fail(const std::string& problem) const {
  throw FormatError("line " + std::to_string(line_) + ": " + problem);
}

void ArpaReader::note(Oddity oddity, u64 line, const char* what) {
  if (!warnings_.contains(oddity)) warnings_[oddity] = "line " + std::to_string(line) + ": " + what;
}

std::vector<std::string> ArpaReader::warnings() const {
  std::vector<std::string> all;
  all.reserve(warnings_.size());
  for (const auto& [oddity, text] : warnings_) all.push_back(text);
  return all;
}

void ArpaReader::feed(std::string_view text) {
  for (size_t end = 0; (end = text.find('\n')) != std::string_view::npos;) {
    size_t read = unfinished_.empty() && part_ == Part::kNgrams && length_ > 1 ? read_in_slices(text) : 0;
    if (read == 0) {
      read = end + 1;
      read_lines(unfinished_.empty() ? text.substr(0, read) : unfinished_ += text.substr(0, read));
      unfinished_.clear();
    }
    text.remove_prefix(read);
  }
  unfinished_ += text;
  if (unfinished_.size() <= kLongestLine) return;
  ++line_;
  fail("the line is too long for ARPA; check that the file's lines end in line feeds");
}

size_t ArpaReader::read_in_slices(std::string_view text) {
  // A slice's words are still in the cache when their ids are looked up.
  constexpr size_t kSliceBytes = 1 << 15;
  constexpr size_t kMostSlices = 256;
  std::string_view rest = text.substr(0, text.size() - std::min(text.size(), kPlainLinesPadding));
  rest = rest.substr(0, rest.rfind('\n') + 1);
  std::vector<std::string_view> slices;
  for (; !rest.empty() && slices.size() < kMostSlices; rest.remove_prefix(slices.back().size()))
    slices.push_back(rest.substr(0, std::min(rest.find('\n', kSliceBytes), rest.size() - 1) + 1));

  const size_t length = length_;
  std::vector<size_t> plain_bytes(slices.size());
  plain_batches_.resize(std::max(plain_batches_.size(), slices.size()));
  runner_.for_each(slices.size(), [&](size_t i, unsigned /*worker*/) {
    // The batch is on this thread's stack, so that two threads never write to one cache line.
    NgramBatch batch = std::move(plain_batches_[i]);
    plain_bytes[i] = read_plain_lines(slices[i], length, length < declared_.size(), *words_, batch);
    plain_batches_[i] = std::move(batch);
  });

  size_t read = 0;
  for (size_t i = 0, first = 0; i < slices.size() && length_ == length; read += slices[i++].size()) {
    for (u64& line : plain_batches_[i].lines) line = ++line_;
    listed_ += plain_batches_[i].lines.size();
    if (plain_bytes[i] == slices[i].size() && i + 1 < slices.size()) continue;
    sink_.add(std::span(plain_batches_).subspan(first, i + 1 - first));
    first = i + 1;
    read_lines(slices[i].substr(plain_bytes[i]));
  }
  return read;
}

void ArpaReader::read_lines(std::string_view text) {
  for (size_t end = 0; (end = text.find('\n')) != std::string_view::npos; text.remove_prefix(end + 1))
    read_line(text.substr(0, end));
  write_waiting();
}

void ArpaReader::read_line(std::string_view line) {
  ++line_;
  line = trimmed(line);
  if (line.empty()) return;
  if (part_ == Part::kPreamble) return read_preamble(line);
  if (part_ == Part::kAfterEnd) fail("there is text after \\end\\; remove it, or split the file if it joins two");
  if (line[0] == '\\') return read_heading(line);
  if (part_ == Part::kCounts) return read_count(line);
  read_ngram(line);
}

void ArpaReader::read_preamble(std::string_view line) {
  constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";
  if (line.starts_with(kByteOrderMark)) line.remove_prefix(kByteOrderMark.size());
  if (line == "iARPA" || line.starts_with("qARPA"))
    fail("this is one of IRSTLM's own formats, not ARPA; convert it with `compile-lm --text=yes`");
  if (line == "\\data\\") part_ = Part::kCounts;
}

void ArpaReader::read_count(std::string_view line) {
  std::string_view rest = line;
  const bool is_count = take_field(rest) == "ngram" && rest.find('=') != std::string_view::npos;
  const auto count = is_count ? parse_whole(trimmed(rest.substr(rest.find('=') + 1))) : std::nullopt;
  if (!count || parse_whole(trimmed(rest.substr(0, rest.find('=')))) != declared_.size() + 1) {
    fail("expected \"ngram " + std::to_string(declared_.size() + 1) + "=COUNT\"" +
         (declared_.empty() ? "" : " or \\1-grams:") + ", not " + quote(line) + "; mend the header");
  }
  if (declared_.size() == kMaxOrder) fail("the order is past " + std::to_string(kMaxOrder) + "; use a lower one");
  if (*count >= kImpossibleCount) fail("the count is impossible; mend the header");
  declared_.push_back(*count);
}

void ArpaReader::read_heading(std::string_view line) {
  if (declared_.empty()) fail("\\data\\ is followed by no \"ngram 1=COUNT\"; mend the header");
  close_section();
  // A section without n-grams may be left out.
  const auto heading = [&] { return length_ > declared_.size() ? "\\end\\" : '\\' + grams(length_) + ':'; };
  for (++length_; line != heading(); ++length_) {
    if (length_ == 1 || length_ > declared_.size() || declared_[length_ - 1] > 0)
      fail("expected " + heading() + ", not " + quote(line) + "; make the sections agree with the header");
  }
  part_ = length_ > declared_.size() ? Part::kAfterEnd : Part::kNgrams;
}

void ArpaReader::close_section() {
  if (length_ == 0) return;
  write_waiting();
  if (listed_ != declared_[length_ - 1]) {
    fail("the header declares " + std::to_string(declared_[length_ - 1]) + " " + grams(length_) + ", and " +
         std::to_string(listed_) + " are listed; copy the file again, or mend the count if it was edited");
  }
  listed_ = 0;
  if (length_ == 1) close_vocabulary();
}

void ArpaReader::read_ngram(std::string_view line) {
  std::string_view rest = line;
  Log10Weights weights{read_probability(take_field(rest))};
  for (size_t i = 0; i < length_; ++i) spellings_.push_back(take_field(rest));
  if (spellings_.back().empty())
    fail(quote(line) + " has too few words for the " + grams(length_) + "; mend the line, or copy the file again");
  if (!rest.empty()) weights.backoff = read_backoff(rest);
  ++listed_;
  if (length_ == 1) {
    add_unigram(spellings_.back(), weights);
    return spellings_.clear();
  }
  for (const std::string_view spelling : std::span(spellings_).last(length_))
    words_->prefetch(hashes_.emplace_back(WordLookup::hash_of(spelling)));
  waiting_.weights.push_back(weights);
  waiting_.lines.push_back(line_);
  if (waiting_.lines.size() == kMostWaiting) write_waiting();
}

float ArpaReader::read_probability(std::string_view field) {
  const std::optional<float> log10 = parse_real(field);
  if (!log10) fail("expected a log10 probability, not " + quote(field) + "; mend the line, or copy the file again");
  if (*log10 <= 0) return *log10;
  if (settings_.allows_positive_log10) return 0;
  if (*log10 > kMostRounding)
    fail("the log10 probability " + quote(field) +
         " is positive; mend it, or read it as 0 with `cnlm build_binary -i`");
  note(Oddity::kPositive, line_, "a log10 probability is just above 0; it and any like it are read as 0");
  return 0;
}

float ArpaReader::read_backoff(std::string_view rest) {
  const std::optional<float> backoff = parse_real(trimmed(rest));
  if (!backoff || std::isinf(*backoff)) {
    fail("expected a finite backoff weight after " + std::to_string(length_) + (length_ == 1 ? " word" : " words") +
         ", not " + quote(trimmed(rest)) + "; mend the line, and check that no word has a space in it");
  }
  if (*backoff == 0) return kDeadEnd;
  if (length_ < declared_.size()) return *backoff;
  note(Oddity::kLastBackoff, line_, "an n-gram of the highest order has a backoff weight; such weights are ignored");
  return kDeadEnd;
}

void ArpaReader::add_unigram(std::string_view spelling, Log10Weights weights) {
  if (spelling.find('\0') != std::string_view::npos) fail("a word has a NUL in it; copy the file again");
  if (spelling.size() > kMaxWordBytes) fail("a word has over " + std::to_string(kMaxWordBytes) + " bytes; remove it");
  const Word known = word_set_.size();
  const Word word = names_unknown(spelling) ? kUnknown : word_set_.insert(spelling);
  const bool is_repeated = word < has_special_.size() ? std::exchange(has_special_[word], true) : word < known;
  if (word == kUnknown) {
    if (is_repeated) note(Oddity::kDuplicate, line_, "the unknown word is listed again; as in KenLM, the last counts");
    unigrams_.weights[kUnknown] = weights;
    if (spelling == kOtherUnknown) unknown_spelling_ = kOtherUnknown;
  } else if (is_repeated) {
    note(Oddity::kDuplicate, line_, "a word is listed again; as in KenLM, the first counts");
  } else {
    unigrams_.words.push_back(static_cast<Word>(ids_in_set_.size()));
    unigrams_.weights.push_back(weights);
    ids_in_set_.push_back(word);
  }
}

void ArpaReader::close_vocabulary() {
  for (const Word marker : {kBegin, kEnd}) {
    if (!has_special_[marker] && !settings_.allows_missing_markers) {
      fail("the 1-grams lack " + std::string(kSpecialWords[marker]) +
           "; add it, or take it for the unknown word with `cnlm build_binary -s`");
    }
  }
  if (!has_special_[kUnknown]) {
    unigrams_.weights[kUnknown] = {settings_.missing_unknown_log10, 0};
    if (settings_.missing_unknown_log10 == ArpaSettings().missing_unknown_log10)
      note(Oddity::kNoUnknown, line_, "the 1-grams lack <unk>; as in KenLM, an unknown word scores log10 = -100");
  }
  for (const Word id : ids_in_set_) header_.words.push_back(word_set_[id]);
  header_.words[kUnknown] = unknown_spelling_;
  header_.is_single_precision = true;
  header_.lists_unknown = has_special_[kUnknown];
  word_set_.forget_slots();
  const auto size = static_cast<Word>(header_.words.size());
  Writer lookup;
  WordLookup::write(lookup, size, [&](Word word) { return header_.words[word]; });
  word_image_ = lookup.sealed();
  word_image_->verify_all();
  words_ = std::make_unique<WordLookup>(Reader(*word_image_), size);

  header_.counts = declared_;
  header_.counts[0] = size;
  header_.report_duplicate = [this](u64 line) {
    note(Oddity::kDuplicate, line, "an n-gram is listed again; as in KenLM, the first counts");
  };
  sink_.begin(header_);
  sink_.add({&unigrams_, 1});
  unigrams_ = {};
}

void ArpaReader::write_waiting() {
  if (waiting_.lines.empty()) return;
  waiting_.length = length_;
  waiting_.words.resize(hashes_.size());
  for (size_t i = 0; i < hashes_.size(); ++i) {
    waiting_.words[i] = words_->find(hashes_[i]);
    if (waiting_.words[i] != kUnknown || names_unknown(spellings_[i])) continue;
    line_ = waiting_.lines[i / length_];
    fail("the word " + quote(spellings_[i]) + " is not among the 1-grams; add it there, or mend the line");
  }
  sink_.add({&waiting_, 1});
  waiting_.weights.clear();
  waiting_.lines.clear();
  spellings_.clear();
  hashes_.clear();
}

void ArpaReader::finish() {
  if (!unfinished_.empty()) feed("\n");
  if (part_ == Part::kPreamble)
    throw FormatError("no line is \\data\\ alone; give an ARPA file whose lines end in line feeds");
  if (part_ != Part::kAfterEnd) fail("the file ends before \\end\\, so it is truncated; copy it again");
  sink_.end();
}

}  // namespace cnlm

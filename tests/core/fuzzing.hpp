// Helpers for the fuzz tests, which damage files at random from fixed seeds. Run them under the sanitizers, since a
// read out of bounds seldom shows otherwise.
#pragma once

#include <cstdlib>

#include "fixtures.hpp"

namespace cnlm::test {

// Returns how many damaged inputs a fuzz test tries. The environment variable CNLM_FUZZ_ROUNDS sets the number.
inline u64 fuzz_rounds() {
  const char* setting = std::getenv("CNLM_FUZZ_ROUNDS");
  return setting == nullptr ? 400 : std::strtoull(setting, nullptr, 10);
}

// Copies `bytes` to a heap block of exactly their size, where AddressSanitizer can see a read past the end.
inline Bytes on_heap(std::span<const u8> bytes) {
  const auto copy = std::make_shared<const std::vector<u8>>(bytes.begin(), bytes.end());
  return {*copy, copy};
}

// Opens a heap copy of `bytes` as a model file.
inline std::shared_ptr<const Image> image_of(std::span<const u8> bytes) { return Image::open(on_heap(bytes)); }

// Runs `action`, and returns whether it threw one of the errors that bad input may cause. Other exceptions pass
// through.
template <class Action>
bool is_refused(Action action) {
  try {
    action();
    return false;
  } catch (const FormatError&) {
    return true;
  } catch (const std::invalid_argument&) {
    return true;
  }
}

// Damages `bytes` in one to three places, each with a flipped bit, a random byte, or a run of up to eight 0x00 or 0xFF.
// By chance, the bytes may stay as they were.
inline void damage(std::vector<u8>& bytes, Random& random) {
  for (u64 left = 1 + random.below(3); left > 0; --left) {
    // Most zero bytes are padding, so they are passed over more often.
    size_t at = random.below(bytes.size());
    for (int tries = 0; tries < 4 && bytes[at] == 0; ++tries) at = random.below(bytes.size());
    const u64 kind = random.below(4);
    if (kind == 0) bytes[at] ^= static_cast<u8>(1 << random.below(8));
    if (kind == 1) bytes[at] = static_cast<u8>(random.bits());
    if (kind >= 2)
      std::fill_n(&bytes[at], std::min<size_t>(bytes.size() - at, 1 + random.below(8)), kind == 2 ? 0 : 0xFF);
  }
}

// Returns a copy of `image` with a damaged payload and checksums that match it, so that the damage reaches the readers.
inline std::shared_ptr<const Image> damaged_and_sealed(const Image& image, Random& random) {
  std::vector<u8> payload(image.payload().begin(), image.payload().end());
  damage(payload, random);
  return image_of(Image::seal(std::array{Bytes{payload, nullptr}})->bytes());
}

}  // namespace cnlm::test

// The file of a mixture: its parts' own files, whole, with their weights and the union of their words.
#pragma once

#include <string_view>
#include <vector>

#include "words/vocabulary.hpp"

namespace cnlm {

class MixtureFile {
 public:
  struct NewPart {
    double weight;
    std::span<const u8> bytes;
    std::span<const Word> words;  // For each of its ids, the mixture's.
  };
  static std::shared_ptr<const Image> write(std::string_view metadata, std::span<const std::string_view> spellings,
                                            std::span<const NewPart> parts);
  static bool is_in(const Image& image);

  struct Part {
    double weight;
    Array<Word> words;
    Array<u8> bytes;
  };

  explicit MixtureFile(std::shared_ptr<const Image> image);

  const Image& image() const { return *image_; }
  std::string_view metadata() const { return Reader(*image_, "metadata").text(); }
  const Vocabulary& vocabulary() const { return vocabulary_; }
  std::span<const Part> parts() const { return parts_; }
  // They keep the mixture's file alive. Those of our own format are left to their own checksums.
  Bytes bytes_of(const Part& part) const;

 private:
  std::shared_ptr<const Image> image_;
  Vocabulary vocabulary_;
  std::vector<Part> parts_;
};

}  // namespace cnlm

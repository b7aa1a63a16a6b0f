// The file of a mixture: its parts' own files, whole, with their weights and the union of their words.
#pragma once

#include <string_view>
#include <vector>

#include "words/vocabulary.hpp"

namespace cnlm {

// Writes a mixture's file, and reads it in place.
class MixtureFile {
 public:
  // The section that only a mixture has.
  static constexpr std::string_view kPartsSection = "mixture_parts";

  // A model to be put in a new mixture.
  struct NewPart {
    double weight;
    std::span<const u8> bytes;    // The model's whole file.
    std::span<const Word> words;  // For each of the model's word ids, the mixture's id of that word.
  };
  // Returns a new file in memory. `spellings` are the mixture's words by id, and the weights must sum to 1.
  static std::shared_ptr<const Image> write(std::string_view metadata, std::span<const std::string_view> spellings,
                                            std::span<const NewPart> parts);

  // A model within the file, with the same fields as a NewPart.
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
  // Returns a part's own file, which keeps the mixture's alive. It is verified now, unless it has checksums of its own.
  Bytes bytes_of(const Part& part) const;

 private:
  std::shared_ptr<const Image> image_;
  Vocabulary vocabulary_;
  std::vector<Part> parts_;
};

}  // namespace cnlm

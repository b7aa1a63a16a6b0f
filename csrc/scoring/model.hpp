// The interface of a model file that is open, of whatever kind, and what a kind declares so that its files are opened.
#pragma once

#include <memory>
#include <stdexcept>

#include "ngrams/stream.hpp"
#include "scoring/scorer.hpp"
#include "store/image.hpp"

namespace cnlm {

// The content of a model's file.
struct ModelFile {
  Bytes bytes;
  std::shared_ptr<const Image> image{};  // The same bytes with their checksums, or null in another system's format.

  static ModelFile of(const std::shared_ptr<const Image>& image) { return {image->file(), image}; }
};

// What `cnlm info` shows of a model's n-grams.
struct ModelFacts {
  std::string_view structure;  // A name for how the model is stored.
  std::vector<u64> counts;     // The number of n-grams of each length, from 1. Its size is the model's order.
};

// An open model. It keeps its file alive and never changes, so threads may share it.
class Model {
 public:
  explicit Model(ModelFile file) : file_(std::move(file)) {}
  Model(const Model&) = delete;
  Model& operator=(const Model&) = delete;
  virtual ~Model() = default;

  const ModelFile& file() const { return file_; }
  // Returns the quickest scorer that the file has, which lives as long as the model.
  virtual const Scorer& scorer() const = 0;
  virtual ModelFacts facts() const = 0;
  // Returns the spelling of each word by id, starting with <unk>, or nothing if the file leaves the words out.
  virtual std::vector<std::string_view> spellings() const = 0;
  // Returns the spellings of the words by id, end to end, each followed by a NUL.
  virtual std::string word_list() const {
    std::string list;
    for (const std::string_view spelling : spellings()) (list += spelling) += '\0';
    return list;
  }
  // Writes the model's n-grams as a stream. Throws std::invalid_argument if this model cannot list them.
  virtual void write_ngrams(NgramSink& /*sink*/, const Runner& /*runner*/) const {
    throw std::invalid_argument("this kind of model cannot list its n-grams");
  }

 private:
  ModelFile file_;
};

// Says how to recognise and open the files of one kind. Each kind has a line in opening/registry.cpp.
struct ModelKind {
  // The bytes that its files begin with.
  std::string_view magic = kMagic;
  // For a kind in our own format, the name of a section that no other kind has.
  std::string_view section{};
  // Opens a file of this kind. Throws FormatError if it is damaged.
  std::shared_ptr<Model> (*open)(ModelFile file) = nullptr;
};

}  // namespace cnlm

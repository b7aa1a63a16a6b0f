// Makes model files: from text, and from a file of the other layout.
#pragma once

#include <string>

#include "index/corpus.hpp"
#include "trained/model.hpp"

namespace cnlm {

struct Recipe {
  std::string method;
  u32 order;
  Options options;
  std::string metadata;  // Stored for the Python package, and not read here.
  Layout layout = Layout::kCompact;
};

// Takes the text out of `corpus`. `dev` may be empty.
std::shared_ptr<const Image> train(Corpus& corpus, const Corpus& dev, const Recipe& recipe, const Runner& runner);

// The file that training in that layout would have given.
std::shared_ptr<const Image> convert(const Model& model, Layout layout, const Runner& runner);

}  // namespace cnlm

#pragma once

#include <string>

#include "index/corpus.hpp"
#include "model/method.hpp"

namespace cnlm {

struct Recipe {
  std::string method;
  u32 order;
  Options options;
  std::string metadata;  // Stored for the Python package, and not read here.
};

// Takes the text out of `corpus`. `dev` may be empty.
std::shared_ptr<const Image> train(Corpus& corpus, const Corpus& dev, const Recipe& recipe, const Runner& runner);

}  // namespace cnlm

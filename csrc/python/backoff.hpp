// The Python object for a backoff model, and the function that opens a model file of any kind.
#pragma once

#include "backoff/backoff_model.hpp"
#include "python/convert.hpp"

namespace cnlm {

// What Python knows as a Backoff.
struct OpenBackoff {
  std::shared_ptr<const Image> image;  // Null for KenLM's binaries.
  std::unique_ptr<BackoffModel> model;
  std::span<const u8> bytes;  // The whole file.
};

// A TrainedModel, a Backoff or a Mixture.
py::object open_any(Bytes bytes);

}  // namespace cnlm

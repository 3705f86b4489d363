#pragma once

#include <optional>
#include <string>

#include "triptych/triptych.h"

namespace triptych::command {

/// What became of an input that did not fail.
struct Outcome {
  std::optional<Source> source{};  ///< Nothing if an earlier run saved it.
  Size size{};
  int frameCount = 1;
  bool stale = false, partial = false;
  std::string finalUrl{};
  TimePoint expires{};
  std::optional<std::chrono::milliseconds> duration{};

  // Of the saved file, if there is one.
  std::string path{};
  std::uint64_t byteCount = 0;
  std::string sha256{};
  std::string movedAside{};  ///< Where a file that was in its way went.
};

}  // namespace triptych::command

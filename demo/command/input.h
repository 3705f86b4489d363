#pragma once

#include "demo/list/list_reader.h"

namespace triptych::command {

/// One thing to load. For a file, `url` is its path.
struct Input : list::ListItem {
  std::size_t index = 0;
  bool isFile = false;
  // These two are set only if there is an output folder.
  std::string outputStem{};
  std::string source{};  ///< A digest of the URL, or of the file's identity and times.

  /// Such as "example.com:8080", in lower case. Empty for a file or a `data:` URL.
  std::string host() const;
  /// Whether the stem ends in this input's digest, so that no other can have it.
  bool isProvedByStem() const;
  std::size_t byteCount() const;

  std::string pack() const;
  static Input unpack(std::string_view packed);
};

}  // namespace triptych::command

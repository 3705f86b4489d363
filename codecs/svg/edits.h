#pragma once

#include <map>

#include "codecs/svg/document.h"

namespace triptych::detail {

/// Changes to a document, which leave the rest of its text as it is.
class SvgEdits {
 public:
  explicit SvgEdits(const SvgDocument& document) : document_(document) {}

  /// `value` must be escaped, as all of these must.
  void setAttribute(const SvgElement& element, std::string_view name, std::string value);
  /// Puts declarations at the end of its `style`, where they outweigh any others.
  void addStyle(const SvgElement& element, std::string_view declarations);
  void setContent(const SvgElement& element, std::string content);
  /// With all that it holds.
  void replace(const SvgElement& element, std::string markup);

  /// Call once.
  std::string apply();

 private:
  struct Edit {
    std::map<std::string_view, std::string> attributes;
    std::string style;
    std::optional<std::string> content, replacement;
  };

  static void writeTag(const SvgElement& element, Edit& edit, std::string& out);

  const SvgDocument& document_;
  std::map<std::size_t, Edit> edits_;
};

}  // namespace triptych::detail

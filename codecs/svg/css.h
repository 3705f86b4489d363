#pragma once

#include <optional>
#include <string>
#include <vector>

#include "codecs/svg/document.h"

// Only as much of CSS's syntax as it takes to look a property up. librsvg does the styling.
namespace triptych::detail {

/// Cuts off and returns what precedes the first of `stops` that is outside quotes and brackets.
std::string_view takeCssUntil(std::string_view& text, std::string_view stops);

std::string withoutCssComments(std::string_view text);

struct CssDeclaration {
  std::string_view name, value;
  bool isImportant = false;
};
std::vector<CssDeclaration> parseCssDeclarations(std::string_view text);

struct CssRule {
  std::string_view selectors, declarations;
};
/// Leaves out the rules that begin with @, and all that is in them.
std::vector<CssRule> parseCssRules(std::string_view sheet);

/// Names, classes, ids, `*` and `:root`, joined by spaces or `>`.
class CssSelector {
 public:
  /// Nothing for any other selector.
  static std::optional<CssSelector> parse(std::string_view text);

  bool matches(const SvgElement& element, std::size_t& steps) const;
  int specificity() const { return specificity_; }
  /// Something that every match has: "#id", ".class", a name, or else "*".
  std::string_view key() const { return parts_.back().tests.back(); }

 private:
  struct Part {
    std::vector<std::string_view> tests{"*"};
    bool isChild = false;  ///< Of what the part before it matches.
  };

  static bool matchesPart(const Part& part, const SvgElement& element);

  std::vector<Part> parts_;
  int specificity_ = 0;
};

std::vector<std::string_view> classesOf(const SvgElement& element);

}  // namespace triptych::detail

#pragma once

#include <deque>
#include <map>
#include <set>

#include "codecs/svg/css.h"

namespace triptych::detail {

/// Looks up the few properties that librsvg cannot be left with. Only the rules that `CssSelector`
/// can read count. Throws `TooLarge` once it has been given more work than any sound file makes.
class SvgStyles {
 public:
  explicit SvgStyles(const SvgDocument& document);

  /// As the tag's own, for a caller that may ask one tag any number of times.
  std::string_view attribute(const SvgElement& element, std::string_view name);

  struct Value {
    std::string text;  ///< Empty if there is none.
    bool isImportant = false, isFromSheet = false;
  };
  /// What the element's attribute, its `style` and the sheets give it, with `var()` as it stands.
  Value declared(const SvgElement& element, std::string_view name);
  /// The same, resolved.
  std::string own(const SvgElement& element, std::string_view name);
  /// Its own, or else those of its hosts, which may differ. An empty one stands for none.
  const std::set<std::string>& inherited(const SvgElement& element, std::string_view name);

  /// Replaces each `var()` by its value, and each `light-dark()` by its light colour. One with no
  /// value becomes `otherwise`, or else stays. Throws `Unsupported` for a variable that differs
  /// from one `use` of the element to another.
  std::string resolve(std::string_view text, const SvgElement& element,
                      std::string_view otherwise = "inherit");
  static bool needsResolving(std::string_view text);
  /// The properties for which some rule needs it.
  const std::set<std::string>& propertiesToResolve() const { return propertiesToResolve_; }

 private:
  struct Entry {
    const CssSelector* selector;
    CssDeclaration declaration;
    std::size_t order;
  };

  void addSheet(std::string_view sheet);
  const Entry* findInSheets(const SvgElement& element, std::string_view name);
  std::string valueOfVariable(std::string_view name, const SvgElement& element);
  void spend(std::size_t steps);

  std::deque<std::string> sheets_;
  std::deque<CssSelector> selectors_;
  // By property, and then by selector's key.
  std::map<std::string, std::multimap<std::string_view, Entry>, std::less<>> entries_;
  std::set<std::string> propertiesToResolve_;
  std::map<std::pair<std::size_t, std::string>, std::set<std::string>> inherited_;
  std::size_t steps_ = 0;
  int depth_ = 0;
};

}  // namespace triptych::detail

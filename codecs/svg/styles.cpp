#include "codecs/svg/styles.h"

#include "codecs/svg/source.h"
#include "src/support/text.h"
#include "triptych/decoder.h"

namespace triptych::detail {
namespace {

// Only a variable's name has a case.
std::string propertyNameOf(const CssDeclaration& declaration) {
  return declaration.name.starts_with("--") ? std::string(declaration.name)
                                            : toLower(declaration.name);
}

/// Bounds a recursion that the document steers.
class DepthGuard {
 public:
  explicit DepthGuard(int& depth) : depth_(depth) {
    if (++depth_ > kDeepestSvgNesting + 50) throwSvgTooLarge("its styles nest too deeply");
  }
  DepthGuard(const DepthGuard&) = delete;
  DepthGuard& operator=(const DepthGuard&) = delete;
  ~DepthGuard() { --depth_; }

 private:
  int& depth_;
};

}  // namespace

SvgStyles::SvgStyles(const SvgDocument& document) {
  for (const SvgElement& element : document.elements()) {
    if (element.name != "style") continue;
    spend(element.content.size() / 16);
    addSheet(sheets_.emplace_back(withoutCssComments(plainTextOf(element))));
  }
}

void SvgStyles::addSheet(std::string_view sheet) {
  for (auto [selectors, text] : parseCssRules(sheet)) {
    const std::vector<CssDeclaration> declarations = parseCssDeclarations(text);
    while (!selectors.empty()) {
      std::optional<CssSelector> parsed = CssSelector::parse(takeCssUntil(selectors, ","));
      if (!parsed) continue;
      spend(8);
      const CssSelector& selector = selectors_.emplace_back(std::move(*parsed));
      for (const CssDeclaration& declaration : declarations) {
        spend(8 + (declaration.name.size() + declaration.value.size()) / 64);
        const std::string name = propertyNameOf(declaration);
        entries_[name].emplace(selector.key(), Entry{&selector, declaration, steps_});
        if (!name.starts_with("--") && needsResolving(declaration.value))
          propertiesToResolve_.insert(name);
      }
    }
  }
}

const SvgStyles::Entry* SvgStyles::findInSheets(const SvgElement& element, std::string_view name) {
  const auto property = entries_.find(name);
  if (property == entries_.end()) return nullptr;
  std::vector<std::string> keys{"*", ":root", std::string(element.name),
                                concat('#', element.attribute("id"))};
  for (const std::string_view className : classesOf(element))
    keys.push_back(concat('.', className));
  spend(keys.size() / 4);
  const auto weight = [](const Entry& entry) {
    return std::tuple(entry.declaration.isImportant, entry.selector->specificity(), entry.order);
  };
  const Entry* best = nullptr;
  for (const std::string& key : keys) {
    for (auto [at, end] = property->second.equal_range(key); at != end; ++at) {
      const Entry& entry = at->second;
      spend(1);
      if ((!best || weight(entry) > weight(*best)) && entry.selector->matches(element, steps_))
        best = &entry;
    }
  }
  return best;
}

std::string_view SvgStyles::attribute(const SvgElement& element, std::string_view name) {
  spend(1 + element.text.size() / 1024);
  return element.attribute(name);
}

SvgStyles::Value SvgStyles::declared(const SvgElement& element, std::string_view name) {
  const std::string_view style = attribute(element, "style");
  spend(style.size() / 64);
  Value value{unescapeXml(trim(element.attribute(name)))};
  if (const Entry* entry = findInSheets(element, name))
    value = {std::string(entry->declaration.value), entry->declaration.isImportant, true};
  const std::string inlined = withoutCssComments(unescapeXml(style));
  for (const CssDeclaration& declaration : parseCssDeclarations(inlined)) {
    if (propertyNameOf(declaration) == name && (declaration.isImportant || !value.isImportant))
      value = {std::string(declaration.value), declaration.isImportant};
  }
  spend(value.text.size() / 16);
  return value;
}

std::string SvgStyles::own(const SvgElement& element, std::string_view name) {
  return resolve(declared(element, name).text, element);
}

const std::set<std::string>& SvgStyles::inherited(const SvgElement& element,
                                                  std::string_view name) {
  // While it is being found it is empty, which ends any circle.
  const auto [entry, isNew] = inherited_.try_emplace({element.index, std::string(name)});
  if (!isNew) return entry->second;
  const DepthGuard guard(depth_);
  spend(4 + name.size() / 16);
  std::set<std::string> values;
  std::string value = resolve(declared(element, name).text, element, {});
  if (needsResolving(value) || value == "inherit") value.clear();
  if (!value.empty() || element.hosts.empty()) {
    values.insert(std::move(value));
  } else {
    for (const SvgElement* host : element.hosts) {
      for (const std::string& given : inherited(*host, name)) {
        spend(1 + given.size() / 16);
        values.insert(given);
      }
    }
  }
  return entry->second = std::move(values);
}

bool SvgStyles::needsResolving(std::string_view text) {
  return contains(text, "var(") || contains(text, "light-dark(");
}

std::string SvgStyles::resolve(std::string_view text, const SvgElement& element,
                               std::string_view otherwise) {
  const DepthGuard guard(depth_);
  spend(text.size() / 16);
  std::string resolved;
  for (std::size_t open = text.find('('); open != std::string_view::npos; open = text.find('(')) {
    const std::string_view before = text.substr(0, open);
    text.remove_prefix(open + 1);
    const bool isVariable = before.ends_with("var");
    if (!isVariable && !before.ends_with("light-dark")) {
      append(resolved, before, '(');
      continue;
    }
    const std::string_view arguments = takeCssUntil(text, ")");
    std::string_view second = arguments;
    const std::string_view first = trim(takeCssUntil(second, ","));
    std::string value =
        isVariable ? valueOfVariable(first, element) : resolve(first, element, otherwise);
    if (value.empty()) value = resolve(trim(second), element, otherwise);
    if (value.empty()) value = otherwise;
    spend(1 + value.size() / 8);
    value.empty() ? append(resolved, before, '(', arguments, ')')
                  : append(resolved, before.substr(0, open - (isVariable ? 3 : 10)), value);
  }
  return resolved += text;
}

std::string SvgStyles::valueOfVariable(std::string_view name, const SvgElement& element) {
  if (!name.starts_with("--")) return {};
  const std::set<std::string>& values = inherited(element, name);
  if (values.size() > 1) {
    throw DecodeError(concat("SVG: var(", name, ") differs from one use of an element to another"),
                      ErrorKind::Unsupported);
  }
  return values.empty() ? std::string() : *values.begin();
}

void SvgStyles::spend(std::size_t steps) {
  constexpr std::size_t kMostSteps = 10'000'000;
  steps_ += steps;
  if (steps_ > kMostSteps) throwSvgTooLarge("its styles are too many to look up");
}

}  // namespace triptych::detail

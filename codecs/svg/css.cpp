#include "codecs/svg/css.h"

#include "src/support/text.h"

namespace triptych::detail {
namespace {

constexpr std::string_view kCssSpace = " \t\r\n";

/// The place of the quote that ends a string, or of the text's last character.
std::size_t endOfCssString(std::string_view text, std::size_t start) {
  std::size_t at = start + 1;
  while (at < text.size() && text[at] != text[start]) at += text[at] == '\\' ? 2 : 1;
  return std::min(at, text.size() - 1);
}

bool isCssNameLetter(char letter) {
  return isLetter(letter) || isDigit(letter) || letter == '-' || letter == '_' || !isAscii(letter);
}

}  // namespace

std::string_view takeCssUntil(std::string_view& text, std::string_view stops) {
  std::size_t at = 0;
  for (int depth = 0; at < text.size() && (depth > 0 || !contains(stops, text[at])); ++at) {
    const char letter = text[at];
    if (letter == '"' || letter == '\'') at = endOfCssString(text, at);
    if (letter == '(' || letter == '{' || letter == '[') ++depth;
    if (letter == ')' || letter == '}' || letter == ']') depth = std::max(0, depth - 1);
  }
  const std::string_view head = text.substr(0, at);
  text.remove_prefix(std::min(text.size(), at + 1));
  return head;
}

std::string withoutCssComments(std::string_view text) {
  std::string bare;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text[at] == '/' && text.substr(at).starts_with("/*")) {
      at = std::min(text.find("*/", at + 2), text.size()) + 1;
      bare += ' ';
      continue;
    }
    const std::size_t start = at;
    if (text[at] == '"' || text[at] == '\'') at = endOfCssString(text, at);
    bare += text.substr(start, at + 1 - start);
  }
  return bare;
}

std::vector<CssDeclaration> parseCssDeclarations(std::string_view text) {
  std::vector<CssDeclaration> declarations;
  while (!text.empty()) {
    std::string_view value = takeCssUntil(text, ";");
    const std::string_view name = trim(takeUntil(value, ':'));
    const std::size_t mark = value.rfind('!');
    const bool isImportant = mark != std::string_view::npos &&
                             equalsIgnoringCase(trim(value.substr(mark + 1)), "important");
    value = trim(isImportant ? value.substr(0, mark) : value);
    if (!value.empty()) declarations.push_back({name, value, isImportant});
  }
  return declarations;
}

std::vector<CssRule> parseCssRules(std::string_view sheet) {
  std::vector<CssRule> rules;
  while (!(sheet = trim(sheet)).empty()) {
    const bool isAtRule = sheet.starts_with('@');
    const std::string_view selectors = takeCssUntil(sheet, isAtRule ? "{;" : "{");
    if (sheet.empty() || *(sheet.data() - 1) == ';') continue;
    const std::string_view declarations = takeCssUntil(sheet, "}");
    if (!isAtRule) rules.push_back({selectors, declarations});
  }
  return rules;
}

std::optional<CssSelector> CssSelector::parse(std::string_view text) {
  constexpr std::size_t kLongest = 1000;
  text = trim(text);
  if (text.empty() || text.size() > kLongest) return std::nullopt;
  CssSelector selector;
  selector.parts_.emplace_back();
  while (!text.empty()) {
    if (const std::size_t gap = text.find_first_not_of(" \t\r\n>"); gap > 0) {
      if (gap == std::string_view::npos) return std::nullopt;
      selector.parts_.push_back({.isChild = contains(text.substr(0, gap), '>')});
      text.remove_prefix(gap);
    }
    const char mark = text.front();
    const std::string_view test(text.begin(),
                                std::find_if_not(text.begin() + 1, text.end(), isCssNameLetter));
    text.remove_prefix(test.size());
    if (test == "*") continue;
    if (mark != '#' && mark != '.' && test != ":root" && !isCssNameLetter(mark))
      return std::nullopt;
    selector.specificity_ += mark == '#' ? 1 << 20 : isCssNameLetter(mark) ? 1 : 1 << 10;
    selector.parts_.back().tests.push_back(test);
  }
  return selector;
}

bool CssSelector::matchesPart(const Part& part, const SvgElement& element) {
  return std::ranges::all_of(part.tests, [&](std::string_view test) {
    switch (test.front()) {
      case '*': return true;
      case ':': return element.parent == nullptr;
      case '#': return element.attribute("id") == test.substr(1);
      case '.': return std::ranges::count(classesOf(element), test.substr(1)) > 0;
      default: return element.name == test;
    }
  });
}

// From the right. After a failure, the parts that are joined by `>` try again further up.
bool CssSelector::matches(const SvgElement& element, std::size_t& steps) const {
  std::size_t left = parts_.size(), leftAtRetry = 0;
  const SvgElement *at = &element, *retry = nullptr;
  while (left > 0) {
    if (at == nullptr) return false;
    const Part& part = parts_[left - 1];
    steps += part.tests.size() * (1 + at->text.size() / 1024);
    if (matchesPart(part, *at)) {
      at = at->parent;
      --left;
      if (part.isChild) continue;
      retry = at;
      leftAtRetry = left;
    } else {
      at = retry = retry == nullptr ? nullptr : retry->parent;
      if (at == nullptr) return false;
      left = leftAtRetry;
    }
  }
  return true;
}

std::vector<std::string_view> classesOf(const SvgElement& element) {
  std::vector<std::string_view> classes;
  std::string_view rest = element.attribute("class").substr(0, 1000);
  while (!(rest = trim(rest)).empty()) {
    classes.push_back(rest.substr(0, rest.find_first_of(kCssSpace)));
    rest.remove_prefix(classes.back().size());
  }
  return classes;
}

}  // namespace triptych::detail

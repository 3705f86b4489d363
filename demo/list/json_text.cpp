#include "demo/list/json_text.h"

namespace triptych::list {

char byteAt(TextStream& text, std::size_t at) {
  const std::string_view ahead = text.peek(at + 1);
  return at < ahead.size() ? ahead[at] : '\0';
}

std::size_t skipOver(TextStream& text, std::size_t at, std::string_view skipped) {
  const std::size_t start = at;
  while (byteAt(text, at) != '\0' && skipped.find(byteAt(text, at)) != std::string_view::npos) {
    if (++at - start > kLongestRow) text.refuseRowAt(start);
  }
  return at;
}

std::optional<std::size_t> endOfValue(TextStream& text, std::size_t at, std::string_view closers,
                                      std::size_t patience, std::size_t limit) {
  const std::size_t start = at;
  std::string open;
  bool inString = false;
  for (std::string_view seen; at < seen.size() || at < (seen = text.peek(at + 1)).size(); ++at) {
    const char c = seen[at];
    if (at - start > limit) return std::nullopt;
    if (at - start > kLongestRow) text.refuseRowAt(start);
    if (c == '\n' && (inString || open.empty())) break;
    if (inString) {
      if (c == '\\') ++at;
      inString = c != '"';
    } else if (open.empty() && closers.find(c) != std::string_view::npos) {
      break;
    } else if (c == '"') {
      inString = true;
    } else if (c == '[' || c == '{') {
      open += c;
      if (open.size() > kDeepestJson) text.refuseNestingAt(at);
    } else if ((c == ']' || c == '}') && !open.empty()) {
      open.pop_back();
    } else if (c == ',' && at - start > patience && open.find('[') != std::string::npos) {
      return std::nullopt;
    }
  }
  return std::min(at, text.peek(0).size());
}

}  // namespace triptych::list

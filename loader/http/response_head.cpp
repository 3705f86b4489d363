#include "loader/http/response_head.h"

#include <utility>

#include "loader/http/header_fields.h"
#include "src/support/text.h"

namespace triptych::detail {

bool endsByClosing(const ResponseHead& head) {
  return head.status != 204 && !head.multiplexed && !findHeader(head.headers, "Content-Length") &&
         !findHeader(head.headers, "Transfer-Encoding");
}

std::optional<int> parseStatusLine(std::string_view line) {
  if (!takeUntil(line, ' ').starts_with("HTTP/")) return std::nullopt;
  const std::optional<int> status = parseNumber<int>(trim(line).substr(0, 3));
  return status >= 100 ? status : std::nullopt;
}

std::optional<ResponseHead> HeadParser::addLine(std::string_view line) {
  if (finished_) return std::nullopt;
  if (head_.status == 0) {
    head_ = {parseStatusLine(line).value_or(0), {}, !line.starts_with("HTTP/1")};
  } else if (line.find_first_not_of("\r\n") == std::string_view::npos) {
    finished_ = head_.status >= 200;
    ResponseHead head = std::exchange(head_, {});
    if (finished_) return head;
  } else if (contains(" \t", line.front()) && !head_.headers.empty()) {
    // An obsolete folded line continues the header before it.
    const std::optional<Header> more = parseHeaderLine(concat("folded:", line));
    std::string& value = head_.headers.back().value;
    if (more && !more->value.empty()) append(value, value.empty() ? "" : " ", more->value);
  } else if (std::optional<Header> header = parseHeaderLine(line)) {
    head_.headers.push_back(std::move(*header));
  }
  return std::nullopt;
}

}  // namespace triptych::detail

#include "loader/http/resumption.h"

#include "loader/http/byte_ranges.h"
#include "loader/http/header_fields.h"
#include "loader/http/http_date.h"
#include "src/support/text.h"

namespace triptych::detail {
namespace {

/// The total length, if Content-Range runs from `start` to the end.
std::optional<std::uint64_t> totalIfRangeRunsFrom(std::uint64_t start, const Headers& headers) {
  const std::optional<ContentRange> stated = contentRange(headers);
  if (!stated || stated->range != ByteRange{start, stated->total}) return std::nullopt;
  return stated->total;
}

}  // namespace

bool isContentEncoded(const Headers& headers) {
  return !equalsIgnoringCase(findHeader(headers, "Content-Encoding").value_or("identity"),
                             "identity");
}

std::optional<std::uint64_t> contentLength(const Headers& headers) {
  if (findHeader(headers, "Transfer-Encoding")) return std::nullopt;
  return parseNumber<std::uint64_t>(findHeader(headers, "Content-Length").value_or(""));
}

std::optional<std::string> resumeValidator(const Headers& headers, TimePoint received) {
  if (isContentEncoded(headers) || findHeader(headers, "Accept-Ranges") == "none")
    return std::nullopt;
  if (const auto tag = findHeader(headers, "ETag")) {
    if (tag->empty() || tag->starts_with("W/")) return std::nullopt;
    return std::string(*tag);
  }
  // A date is strong only if the image cannot have changed again within that second.
  const std::optional<TimePoint> modified = dateHeader(headers, "Last-Modified", received);
  const TimePoint date = dateHeader(headers, "Date", received).value_or(received);
  if (!modified || date - *modified < std::chrono::seconds(1)) return std::nullopt;
  return std::string(findHeader(headers, "Last-Modified").value_or(""));
}

Headers resumeHeaders(const PartialBody& partial) {
  return {{"Range", concat("bytes=", partial.length, '-')},
          {"If-Range", partial.validator},
          {"Accept-Encoding", "identity"}};
}

bool continuesBody(const PartialBody& partial, const Headers& headers) {
  const std::optional<std::uint64_t> total = totalIfRangeRunsFrom(partial.length, headers);
  if (!total || contentLength(partial.headers).value_or(*total) != *total) return false;
  // Some servers ignore If-Range, so their word is checked.
  const auto agrees = [&](std::string_view name) {
    const auto before = findHeader(partial.headers, name);
    const auto now = findHeader(headers, name);
    return !before || !now || before == now;
  };
  return !isContentEncoded(headers) && agrees("ETag") && agrees("Last-Modified");
}

bool coversWholeBody(const Headers& headers) {
  return totalIfRangeRunsFrom(0, headers).has_value();
}

}  // namespace triptych::detail

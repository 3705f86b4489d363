#include "loader/http/byte_ranges.h"

#include "loader/http/header_fields.h"
#include "loader/http/resumption.h"
#include "src/support/text.h"

namespace triptych::detail {

std::optional<ContentRange> contentRange(const Headers& headers) {
  std::string_view text = findHeader(headers, "Content-Range").value_or("");
  if (!equalsIgnoringCase(takeUntil(text, ' '), "bytes")) return std::nullopt;
  const auto first = parseNumber<std::uint64_t>(takeUntil(text, '-'));
  const auto last = parseNumber<std::uint64_t>(takeUntil(text, '/'));
  const auto total = parseNumber<std::uint64_t>(text);
  if (!first || !last || !total || *last < *first || *last >= *total) return std::nullopt;
  const ByteRange range{*first, *last + 1};
  if (contentLength(headers).value_or(range.length()) != range.length()) return std::nullopt;
  return ContentRange{range, *total};
}

std::optional<RangeValidator> RangeValidator::of(const Headers& whole, TimePoint received) {
  RangeValidator validator;
  validator.condition_ = resumeValidator(whole, received);
  // Beside a weak tag a date may not be sent in If-Range, but each answer can be held to it.
  Headers untagged = whole;
  removeHeader(untagged, "ETag");
  const std::optional<std::uint64_t> total = contentLength(whole);
  if (!total || (!validator.condition_ && !resumeValidator(untagged, received)))
    return std::nullopt;
  validator.tag_ = findHeader(whole, "ETag").value_or("");
  validator.modified_ = findHeader(whole, "Last-Modified").value_or("");
  validator.total_ = *total;
  return validator;
}

Headers RangeValidator::headersFor(ByteRange range) const {
  Headers headers{{"Range", concat("bytes=", range.start, '-', range.end - 1)}};
  if (condition_) headers.push_back({"If-Range", *condition_});
  return headers;
}

std::optional<ByteRange> RangeValidator::rangeIn(const Headers& part) const {
  const std::optional<ContentRange> stated = contentRange(part);
  // Some servers ignore If-Range, so their word is checked.
  const auto agrees = [&](std::string_view name, std::string_view known) {
    return known.empty() || findHeader(part, name).value_or(known) == known;
  };
  const bool isProved = condition_ || findHeader(part, "Last-Modified");
  if (!stated || stated->total != total_ || !isProved || isContentEncoded(part) ||
      !agrees("ETag", tag_) || !agrees("Last-Modified", modified_))
    return std::nullopt;
  return stated->range;
}

}  // namespace triptych::detail

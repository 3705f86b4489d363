#pragma once

#include <string_view>

#include "src/support/base64.h"
#include "triptych/result.h"

namespace triptych::detail {

/// The payload of a `data:` URL. Its media type is ignored, since the bytes decide.
inline Result<Bytes> decodeDataUrl(std::string_view url) {
  if (!contains(url, ',')) return Error{ErrorKind::InvalidUrl, "the data URL has no comma"};
  const bool base64 = toLower(trim(takeUntil(url, ','))).ends_with("base64");
  const std::string payload = percentDecode(url.substr(0, url.find('#')));
  if (!base64) return Bytes(payload.begin(), payload.end());
  if (std::optional<Bytes> bytes = decodeBase64(payload)) return std::move(*bytes);
  return Error{ErrorKind::InvalidUrl, "the data URL is not valid base64"};
}

}  // namespace triptych::detail

#pragma once

#include <optional>
#include <string>

#include "triptych/bytes.h"

namespace triptych::detail {

/// The data without gzip, or as much of it as `limit`. It is cut short if the gzip stream is.
std::string gunzipped(ByteView data, std::size_t limit, bool& isWhole);
/// Nothing unless it begins with UTF-16's byte-order mark.
std::optional<std::string> utf8OfUtf16(std::string_view text);

}  // namespace triptych::detail

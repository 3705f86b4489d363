#pragma once

#include <functional>
#include <string>

#include "loader/http/response_record.h"

namespace triptych::detail {

/// Names the way in which this version makes bitmaps.
inline constexpr std::string_view kRendering = "3";

/// Whether an earlier version may have made this resized entry wrongly. `readStart` gives that
/// many of the original's first bytes.
bool mayBeBadlyRendered(const ResponseRecord& resized,
                        const std::function<std::string(std::size_t)>& readStart);

}  // namespace triptych::detail

#pragma once

#include <functional>
#include <string_view>

#include "triptych/export.h"

namespace triptych {

enum class LogLevel { Debug, Info, Warning };

using LogHandler = std::function<void(LogLevel, std::string_view message)>;

/// Sends the library's messages of level `minimum` and above to `handler`, for the whole process.
/// The library is silent by default, and again after an empty handler. It never touches spdlog's
/// default logger or registry. Thread-safe; the handler may run on several threads at once.
///
///     triptych::setLogHandler([](auto, std::string_view text) { spdlog::warn("{}", text); });
TRIPTYCH_API void setLogHandler(LogHandler handler, LogLevel minimum = LogLevel::Warning);

}  // namespace triptych

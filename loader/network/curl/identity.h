#pragma once

#include <curl/curl.h>

#include "loader/runtime/loader_context.h"

namespace triptych::detail {

/// Has the handle show the loader's client certificate. `context` must outlive the handle's
/// connections.
Result<void> setClientCertificate(CURL* easy, const LoaderContext& context);

}  // namespace triptych::detail

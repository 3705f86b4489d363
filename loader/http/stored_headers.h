#pragma once

#include "loader/http/response_record.h"

// Which headers a cache keeps, and how they are used again. Everything here is a pure function.
namespace triptych::detail {

/// The default `User-Agent`, less the version.
inline constexpr std::string_view kOwnAgent = "Triptych/";

/// A response's headers less cookies, other credentials, and those about its transfer.
Headers storableHeaders(Headers response, const Headers& request);

/// What to keep of the request so that `matchesVary` can tell. A value that may be a credential is
/// kept as a digest; one that surely is, is left out, since the key stands for it.
Headers variedHeaders(const Headers& response, const Headers& request);
bool matchesVary(const ResponseRecord& record, const Headers& request);

/// Empty if the response has no validator.
Headers conditionalHeaders(const Headers& stored);

/// The stored headers as a 304 updates them: those that describe the body stay.
Headers updatedHeaders(Headers stored, Headers notModified);

}  // namespace triptych::detail

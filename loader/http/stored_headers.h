#pragma once

#include "loader/http/response_record.h"

// Which headers a cache keeps, and how they are used again. Everything here is a pure function.
namespace triptych::detail {

/// The default `User-Agent`, less the version.
inline constexpr std::string_view kOwnAgent = "Triptych/";

/// Those of a response's headers that a cache goes by, less any that holds a URL with a secret.
Headers storableHeaders(Headers response);

/// What to keep of the request so that `matchesVary` can tell. A value that may be a credential is
/// kept as a digest; one that surely is, is left out, since the key stands for it.
Headers variedHeaders(const Headers& response, const Headers& request);
bool matchesVary(const ResponseRecord& record, const Headers& request);

/// Whether the record is out of date, now that `request` has been answered with `version`, or with
/// nothing that may be kept. Another variant is not another version.
bool isOtherVersion(const ResponseRecord& record, const std::optional<std::string>& version,
                    const Headers& request);

/// Empty if the response has no validator.
Headers conditionalHeaders(const Headers& stored);

/// The stored headers as a 304 updates them: those that describe the body stay.
Headers updatedHeaders(Headers stored, Headers notModified);

}  // namespace triptych::detail

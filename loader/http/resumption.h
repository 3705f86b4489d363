#pragma once

#include <optional>
#include <string>

#include "loader/http/response_head.h"
#include "triptych/clock.h"

// Going on with a cut download, without ever joining bytes of two versions.
namespace triptych::detail {

/// What is known of the start of a body.
struct PartialBody {
  std::string url;          ///< That answered, after redirects.
  std::string negotiation;  ///< Stands for the request headers that could have chosen it.
  Headers headers;          ///< Of its response.
  std::string validator;    ///< For If-Range.
  std::uint64_t length = 0;
};

/// A strong validator, if the response has one and its bytes can be asked for by range.
std::optional<std::string> resumeValidator(const Headers& headers, TimePoint received);

Headers resumeHeaders(const PartialBody& partial);

/// Whether a 206 is exactly the rest of `partial`, from the same version.
bool continuesBody(const PartialBody& partial, const Headers& headers);

/// Whether a 206 holds a whole body.
bool coversWholeBody(const Headers& headers);

std::optional<std::uint64_t> contentLength(const Headers& headers);
bool isContentEncoded(const Headers& headers);

}  // namespace triptych::detail

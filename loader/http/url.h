#pragma once

#include <string>
#include <string_view>

#include "src/support/text.h"
#include "triptych/result.h"

namespace triptych::detail {

struct Url {
  std::string scheme;  ///< In lower case.
  std::string host;    ///< In ASCII; IPv6 without its brackets.
  std::string origin;  ///< "scheme://host[:port]".
  /// Canonical, with no user information or fragment. For schemes other than http and https, what
  /// was given.
  std::string text;
  std::string userInfo;     ///< "name:password", decoded. Empty if there is none.
  std::string oddSpelling;  ///< Empty, unless the host is one that cache keys spell otherwise.

  const std::string& storedAs() const { return oddSpelling.empty() ? text : oddSpelling; }
  bool isHttp() const { return scheme == "http" || scheme == "https"; }
};

/// Reads a URL as a browser's address bar does. An error's message gives only the cause.
Result<Url> parseUrl(std::string_view typed);

/// Where `reference`, as in a Location header, leads from the http or https URL `base`.
Result<Url> resolveUrl(const Url& base, std::string_view reference);

/// Encodes controls, spaces, non-ASCII and the characters of `also`. Existing escapes stay.
std::string percentEncode(std::string_view text, std::string_view also = {});

}  // namespace triptych::detail

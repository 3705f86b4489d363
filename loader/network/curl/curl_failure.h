#pragma once

#include <curl/curl.h>

#include <string_view>

#include "triptych/result.h"

namespace triptych::detail {

inline constexpr int kProxyAuthenticationRequired = 407;

/// All that libcurl says of a failed transfer. Its code alone does not give the cause.
struct CurlFailure {
  CURLcode code = CURLE_OK;
  std::string_view text{};
  long connectStatus = 0;  ///< A proxy's answer to CONNECT.
  long socksError = CURLPX_OK;

  Error toError() const;
  /// Whether the server has certainly broken HTTP/2's rules.
  bool violatesHttp2() const;

  /// Whether the server closed its socket in good order, but without ending TLS first.
  bool lacksCloseNotify() const;
};

}  // namespace triptych::detail

#include "loader/network/curl/curl_failure.h"

#include "src/support/text.h"

namespace triptych::detail {
namespace {

bool mentionsAny(std::string_view text, std::initializer_list<std::string_view> parts) {
  const std::string lower = toLower(text);
  return std::ranges::any_of(parts, [&](std::string_view part) { return contains(lower, part); });
}

// The wording of libcurl 7.88 to 8, with OpenSSL, GnuTLS and Schannel.
bool isBrokenLink(std::string_view text) {
  return mentionsAny(
      text, {"ssl_error_syscall", "ssl_error_zero_return", "unexpected eof", "reset", "broken pipe",
             "error:00000000", "closed", "recv failure", "send failure", "non-properly terminated",
             "pull function", "push function", "failed to receive handshake", "failed to send"});
}

ErrorKind kindOf(CURLcode code, std::string_view text) {
  // How libcurl reports one header line beyond its own limit of 100 KiB. From 8.6 it has a code,
  // which the headers of the build may not know.
  constexpr int kTooLarge = 100;
  if (code == CURLE_OUT_OF_MEMORY || static_cast<int>(code) == kTooLarge)
    return ErrorKind::TooLarge;
  switch (code) {
    case CURLE_OPERATION_TIMEDOUT: return ErrorKind::Timeout;
    case CURLE_URL_MALFORMAT: return ErrorKind::InvalidUrl;
    case CURLE_SSL_CONNECT_ERROR: return isBrokenLink(text) ? ErrorKind::Network : ErrorKind::Tls;
    // In TLS 1.3 a server refuses the client only after the handshake.
    case CURLE_SEND_ERROR:
    case CURLE_RECV_ERROR:
      return mentionsAny(text, {"certificate", "handshake failure", "unknown ca", "access denied"})
                 ? ErrorKind::Tls
                 : ErrorKind::Network;
    // For a key that it cannot read.
    case CURLE_BAD_FUNCTION_ARGUMENT:
      return mentionsAny(text, {"private key"}) ? ErrorKind::Tls : ErrorKind::Network;
    case CURLE_PEER_FAILED_VERIFICATION:
    case CURLE_SSL_CACERT_BADFILE:
    case CURLE_SSL_CERTPROBLEM:
    case CURLE_SSL_CLIENTCERT:
    case CURLE_SSL_CIPHER:
    case CURLE_SSL_ISSUER_ERROR: return ErrorKind::Tls;
    default: return ErrorKind::Network;
  }
}

}  // namespace

Error CurlFailure::toError() const {
  if (connectStatus >= 400 && connectStatus < 500) {
    return {ErrorKind::Http, concat("the proxy answered HTTP ", connectStatus),
            static_cast<int>(connectStatus)};
  }
  if (socksError == CURLPX_USER_REJECTED || socksError == CURLPX_NO_AUTH)
    return {ErrorKind::Http, "the proxy refused the password", kProxyAuthenticationRequired};
  const ErrorKind kind = kindOf(code, text);
  if (kind == ErrorKind::TooLarge) return {kind, "a response header is too large"};
  // One message of libcurl's quotes the proxy's URL, password and all.
  const bool isUsable = !text.empty() && !contains(text, '@');
  return {kind, std::string(isUsable ? text : curl_easy_strerror(code))};
}

// The wording of libcurl 8 with OpenSSL 3, OpenSSL 1, GnuTLS and Schannel.
bool CurlFailure::lacksCloseNotify() const {
  return code == CURLE_RECV_ERROR &&
         mentionsAny(text, {"unexpected eof", "ssl_error_syscall, errno 0",
                            "non-properly terminated", "missing close_notify"});
}

bool CurlFailure::violatesHttp2() const {
  return (code == CURLE_HTTP2 || code == CURLE_HTTP2_STREAM) &&
         mentionsAny(text, {"protocol_error", "compression_error", "frame_size_error",
                            "flow_control_error", "invalid http header", "expected settings"});
}

}  // namespace triptych::detail

#pragma once

#include <curl/curl.h>

#include <chrono>
#include <optional>

#include "loader/http/address_rules.h"
#include "loader/network/curl/connections.h"
#include "loader/network/curl/curl_failure.h"
#include "loader/network/curl/proxy_sign_in.h"
#include "loader/network/transport.h"
#include "src/support/c_handle.h"
#include "triptych/loader_options.h"

namespace triptych::detail {

/// One exchange as a libcurl easy handle. Only for the network thread.
class CurlTransfer {
 public:
  struct Workarounds {
    bool http1Only = false;
    bool freshLookup = false;
    ProxySignIn::Schemes proxyScheme = CURLAUTH_BASIC;
  };

  /// `guard` is null when every address is allowed. All four must outlive it.
  CurlTransfer(const Exchange& exchange, const LoaderContext& context, const AddressGuard* guard,
               Connections& connections);
  CurlTransfer(const CurlTransfer&) = delete;
  CurlTransfer& operator=(const CurlTransfer&) = delete;

  /// Sets the handle up, unless the request is refused outright.
  Result<void> prepare(Workarounds workarounds);

  CURL* handle() const { return easy_.get(); }
  SteadyTime started() const { return started_; }
  /// Whether it has got as far as its request.
  bool isConnected() const { return isConnected_; }
  /// Null until then.
  Connection* connection() const { return connection_.get(); }
  /// libcurl may put a request on a connection before it has noticed that we broke it.
  bool wasPutOnBrokenConnection() const { return wasPutOnBrokenConnection_; }
  bool hasHead() const { return hasHead_; }
  SteadyTime headCameAt() const { return headCameAt_; }
  bool isMultiplexed() const { return isMultiplexed_; }
  /// How long its connection was silent before the head came.
  std::chrono::milliseconds waitForHead() const { return waitForHead_; }
  /// Streams that share a connection take turns, so another's progress counts too.
  SteadyTime quietSince() const;

  bool lookupFailed() const {
    return code_ == CURLE_COULDNT_RESOLVE_HOST || code_ == CURLE_COULDNT_RESOLVE_PROXY;
  }
  /// Newer versions of nghttp2 end every stream so, when one of them has a bad header.
  bool lostHttp2Connection() const { return code_ == CURLE_HTTP2; }
  bool violatedHttp2() const { return code_ && failureFor(*code_).violatesHttp2(); }

  /// Whether it has ended with a 407, and the schemes that the proxy then named.
  bool wasRefusedByProxy() const;
  ProxySignIn::Schemes proxySchemes() const;

  void updateWeight();
  /// libcurl is done with it.
  void noteResult(CURLcode code) { code_ = code; }
  /// Tells its connection what it leaves unread.
  void noteEnd();
  /// Goes on, if it was paused and its receiver now has memory. Returns the result once there is
  /// one.
  std::optional<Result<void>> poll();
  bool isPaused() const { return paused_ || code_; }

 private:
  template <class Value>
  void set(CURLoption option, Value value) {
    if (curl_easy_setopt(easy_.get(), option, value) != CURLE_OK) setupFailed_ = true;
  }
  void setHeaders();
  Result<void> setRoute();
  void setProxyScheme(ProxySignIn::Schemes scheme);
  void setCallbacks();

  CurlFailure failureFor(CURLcode code) const;
  Result<void> resultFor(CURLcode code) const;
  void onConnected(const SocketEnds& ends);
  bool onHeaderLine(std::string_view line);
  template <class Step>
  bool advance(Step step);
  static std::size_t headerCallback(char* data, std::size_t size, std::size_t count, void* self);
  static std::size_t writeCallback(char* data, std::size_t size, std::size_t count, void* self);
  static curl_socket_t socketCallback(void* self, curlsocktype type, curl_sockaddr* address);
  static int closeCallback(void* connections, curl_socket_t socket);
  static int connectedCallback(void* self, char* peerAddress, char* ownAddress, int peerPort,
                               int ownPort);

  const Exchange& exchange_;
  const LoaderContext& context_;
  const HttpOptions& options_ = context_.options.http;
  const AddressGuard* guard_;
  Connections& connections_;
  std::shared_ptr<Connection> connection_;
  CHandle<curl_slist, curl_slist_free_all> headerList_;
  char errorText_[CURL_ERROR_SIZE]{};
  CHandle<CURL, curl_easy_cleanup> easy_{curl_easy_init()};

  HeadParser headParser_;
  std::size_t headerBytes_ = 0;
  long weight_ = 0;
  const SteadyTime started_ = std::chrono::steady_clock::now();
  SteadyTime lastActivity_ = started_;
  SteadyTime headCameAt_{};
  std::chrono::milliseconds waitForHead_{};
  std::optional<Error> failure_;
  std::optional<CURLcode> code_;
  bool isConnected_ = false;
  bool wasPutOnBrokenConnection_ = false;
  bool hasHead_ = false;
  bool isChallenged_ = false;  // The last head was a proxy's 407, which libcurl may yet answer.
  bool isMultiplexed_ = false;
  bool endsByClosing_ = false;
  bool paused_ = false;
  bool setupFailed_ = false;
  bool refusedAnAddress_ = false;
  bool triedAnAddress_ = false;
};

}  // namespace triptych::detail

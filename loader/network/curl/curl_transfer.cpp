#include "loader/network/curl/curl_transfer.h"

#include <climits>
#include <utility>

#include "loader/http/header_fields.h"
#include "loader/http/resumption.h"
#include "loader/network/curl/identity.h"
#include "loader/runtime/guarded.h"
#include "loader/system/trust.h"

namespace triptych::detail {
namespace {

Error blockedAddress(const std::string& host) {
  return {ErrorKind::Blocked, concat("the address of ", host, " is not a public one")};
}

}  // namespace

CurlTransfer::CurlTransfer(const Exchange& exchange, const LoaderContext& context,
                           const AddressGuard* guard, Connections& connections)
    : exchange_(exchange), context_(context), guard_(guard), connections_(connections) {}

Result<void> CurlTransfer::prepare(Workarounds workarounds) {
  if (!easy_) return Error{ErrorKind::Io, "libcurl could not start"};
  if (exchange_.url.origin.ends_with(":0"))
    return Error{ErrorKind::InvalidUrl, "the port is not a number from 1 to 65535"};
  set(CURLOPT_PRIVATE, this);
  set(CURLOPT_URL, exchange_.url.text.c_str());
  set(CURLOPT_PROTOCOLS_STR, "http,https");
  set(CURLOPT_NOSIGNAL, 1L);
  set(CURLOPT_QUICK_EXIT, 1L);  // Cancelling must not wait for a DNS look-up to end.
  set(CURLOPT_CONNECTTIMEOUT_MS,
      static_cast<long>(std::min<std::int64_t>(options_.connectTimeout.count(), INT_MAX)));
  if (workarounds.http1Only) set(CURLOPT_HTTP_VERSION, static_cast<long>(CURL_HTTP_VERSION_1_1));
  // From 8.16 libcurl remembers a look-up that failed.
  if (workarounds.freshLookup) set(CURLOPT_DNS_CACHE_TIMEOUT, 0L);
  set(CURLOPT_BUFFERSIZE, 128L * 1024);
  set(CURLOPT_HTTP_CONTENT_DECODING, 0L);
  set(CURLOPT_SUPPRESS_CONNECT_HEADERS, 1L);
  set(CURLOPT_ERRORBUFFER, errorText_);
  setupFailed_ |= setTrust(easy_.get(), options_.caFile) != CURLE_OK;
  setCallbacks();
  setHeaders();
  updateWeight();
  setProxyScheme(workarounds.proxyScheme);
  Result<void> routed = setRoute();
  if (routed && context_.clientCertificate && exchange_.url.scheme == "https" &&
      !exchange_.hasLeftOrigin)
    routed = setClientCertificate(easy_.get(), context_);
  if (setupFailed_) return Error{ErrorKind::InvalidUrl, "libcurl refused the request"};
  return routed;
}

// A libcurl without HTTP/2 refuses it, and that is no failure.
void CurlTransfer::updateWeight() {
  const long weight = exchange_.receiver->weight();
  if (std::exchange(weight_, weight) != weight)
    curl_easy_setopt(easy_.get(), CURLOPT_STREAM_WEIGHT, weight);
}

void CurlTransfer::setCallbacks() {
  set(CURLOPT_HEADERFUNCTION, headerCallback);
  set(CURLOPT_HEADERDATA, this);
  set(CURLOPT_WRITEFUNCTION, writeCallback);
  set(CURLOPT_WRITEDATA, this);
  set(CURLOPT_OPENSOCKETFUNCTION, socketCallback);
  set(CURLOPT_OPENSOCKETDATA, this);
  set(CURLOPT_CLOSESOCKETFUNCTION, closeCallback);
  set(CURLOPT_CLOSESOCKETDATA, &connections_);
  set(CURLOPT_PREREQFUNCTION, connectedCallback);
  set(CURLOPT_PREREQDATA, this);
}

void CurlTransfer::setHeaders() {
  for (const auto& [name, value] : exchange_.request.headers) {
    // To libcurl, "Name:" would mean leaving the header out.
    const std::string line = trim(value).empty() ? name + ';' : concat(name, ": ", value);
    curl_slist* list = curl_slist_append(headerList_.get(), line.c_str());
    if (list == nullptr) setupFailed_ = true;
    if (!headerList_) headerList_.reset(list);
  }
  set(CURLOPT_HTTPHEADER, headerList_.get());
}

Result<void> CurlTransfer::setRoute() {
  const std::string proxy = exchange_.request.proxy.value_or("");
  // libcurl would read only up to a null, and take that for no proxy.
  if (contains(proxy, '\0')) return Error{ErrorKind::InvalidUrl, "the proxy is malformed"};
  // Under the guard the environment has no say, or a proxy there would quietly switch it off.
  if (exchange_.request.proxy || guard_ != nullptr) {
    set(CURLOPT_PROXY, proxy.c_str());
    set(CURLOPT_NOPROXY, "");
  }
  if (guard_ == nullptr || proxy.empty()) return {};
  // The only address that we will see is the proxy's, which the program chose.
  const AddressGuard* guard = std::exchange(guard_, nullptr);
  if (!guard->allowsHost(exchange_.url.host)) return blockedAddress(exchange_.url.host);
  return {};
}

void CurlTransfer::setProxyScheme(ProxySignIn::Schemes scheme) {
  if (scheme == CURLAUTH_BASIC) return;
  curl_easy_setopt(easy_.get(), CURLOPT_PROXYAUTH, scheme);
  // This stands for the user who is signed in to the system. A name in the proxy's URL outranks it.
  if (scheme != CURLAUTH_DIGEST) set(CURLOPT_PROXYUSERPWD, ":");
}

bool CurlTransfer::wasRefusedByProxy() const {
  return code_ && !hasHead_ && failureFor(*code_).connectStatus == kProxyAuthenticationRequired;
}

ProxySignIn::Schemes CurlTransfer::proxySchemes() const {
  long schemes = 0;
  curl_easy_getinfo(easy_.get(), CURLINFO_PROXYAUTH_AVAIL, &schemes);
  return static_cast<ProxySignIn::Schemes>(schemes);
}

SteadyTime CurlTransfer::quietSince() const {
  return connection_ ? std::max(lastActivity_, connection_->lastProgress) : lastActivity_;
}

void CurlTransfer::noteEnd() {
  if (!connection_ || !connection_->isMultiplexed) return;
  curl_off_t length = 0, received = 0;
  curl_easy_getinfo(easy_.get(), CURLINFO_CONTENT_LENGTH_DOWNLOAD_T, &length);
  curl_easy_getinfo(easy_.get(), CURLINFO_SIZE_DOWNLOAD_T, &received);
  const std::uint64_t left =
      hasHead_ ? std::max(length, received) - received : connection_->lastBodyBytes;
  connection_->abandonedBytes = code_ == CURLE_OK ? 0 : connection_->abandonedBytes + left;
}

CurlFailure CurlTransfer::failureFor(CURLcode code) const {
  CurlFailure failure{code, errorText_};
  curl_easy_getinfo(easy_.get(), CURLINFO_HTTP_CONNECTCODE, &failure.connectStatus);
  if (isChallenged_) failure.connectStatus = kProxyAuthenticationRequired;
  curl_easy_getinfo(easy_.get(), CURLINFO_PROXY_ERROR, &failure.socksError);
  return failure;
}

Result<void> CurlTransfer::resultFor(CURLcode code) const {
  if (failure_) return *failure_;
  if (isChallenged_) return failureFor(code).toError();
  if (code == CURLE_OK && hasHead_) return {};
  // As without TLS, it is the decoder that says whether such a body is whole.
  if (endsByClosing_ && failureFor(code).lacksCloseNotify()) return {};
  if (code == CURLE_OK)
    return Error{ErrorKind::Network, "the connection closed within the headers"};
  if (refusedAnAddress_ && !triedAnAddress_) return blockedAddress(exchange_.url.host);
  if (code == CURLE_OUT_OF_MEMORY && headerBytes_ == 0) return outOfMemory();
  return failureFor(code).toError();
}

std::optional<Result<void>> CurlTransfer::poll() {
  if (!isPaused()) return std::nullopt;
  if (code_.value_or(CURLE_OK) != CURLE_OK) return resultFor(*code_);
  bool ready = false;
  if (!advance([&] { return ready = exchange_.receiver->tryResume(), true; })) return *failure_;
  if (!ready) return std::nullopt;
  if (!std::exchange(paused_, false)) return resultFor(*code_);
  // This hands over what libcurl had already read, so it may pause again.
  const CURLcode resumed = curl_easy_pause(easy_.get(), CURLPAUSE_CONT);
  if (resumed != CURLE_OK || failure_) return resultFor(resumed);
  return std::nullopt;
}

// No exception may pass through libcurl.
template <class Step>
bool CurlTransfer::advance(Step step) {
  lastActivity_ = std::chrono::steady_clock::now();
  if (connection_) {
    connection_->lastProgress = lastActivity_;
    connection_->unansweredSince.reset();
  }
  const Result<bool> goOn =
      resultOf([&]() -> Result<bool> { return !exchange_.stop.stop_requested() && step(); });
  if (!failure_ && !goOn.value_or(false)) {
    failure_ = outOfMemory();
    unlessOutOfMemory([&] { failure_ = goOn ? exchangeStopped() : goOn.error(); });
  }
  return !failure_;
}

void CurlTransfer::onConnected(const SocketEnds& ends) {
  isConnected_ = true;
  exchange_.receiver->onSent();
  lastActivity_ = std::chrono::steady_clock::now();
  connection_ = connections_.find(ends);
  wasPutOnBrokenConnection_ = connection_ && connection_->isShutDown;
  if (connection_ && !connection_->unansweredSince) connection_->unansweredSince = lastActivity_;
  const Url& url = exchange_.url;
  if (url.scheme == "https" && options_.caFile.empty() && !confirmsPeer(easy_.get(), url.host))
    failure_ = Error{ErrorKind::Tls, "the server's certificate is not trusted"};
}

bool CurlTransfer::onHeaderLine(std::string_view line) {
  headerBytes_ += line.size();
  if (headerBytes_ > options_.maxHeaderBytes) {
    failure_ = headersTooLarge(options_.maxHeaderBytes);
    return false;
  }
  std::optional<ResponseHead> head = headParser_.addLine(line);
  if (!head) return true;
  // Without a tunnel, a proxy's demands come as the server's answers do.
  isChallenged_ = head->status == kProxyAuthenticationRequired && exchange_.url.scheme == "http" &&
                  exchange_.request.proxy != "";
  if (isChallenged_) {
    headParser_ = {};
    return true;
  }
  hasHead_ = true;
  headCameAt_ = lastActivity_;
  isMultiplexed_ = head->multiplexed;
  endsByClosing_ = endsByClosing(*head);
  if (connection_) {
    connection_->hasAnswered = true;
    connection_->isMultiplexed = isMultiplexed_;
    connection_->lastBodyBytes = contentLength(head->headers).value_or(0);
  }
  return exchange_.receiver->onHead(std::move(*head));
}

std::size_t CurlTransfer::headerCallback(char* data, std::size_t /*size*/, std::size_t count,
                                         void* self) {
  auto& transfer = *static_cast<CurlTransfer*>(self);
  if (transfer.headerBytes_ == 0) {
    transfer.waitForHead_ = std::chrono::ceil<std::chrono::milliseconds>(
        std::chrono::steady_clock::now() - transfer.quietSince());
  }
  return transfer.advance([&] { return transfer.onHeaderLine({data, count}); })
             ? count
             : CURL_WRITEFUNC_ERROR;
}

std::size_t CurlTransfer::writeCallback(char* data, std::size_t /*size*/, std::size_t count,
                                        void* self) {
  auto& transfer = *static_cast<CurlTransfer*>(self);
  ResponseReceiver& receiver = *transfer.exchange_.receiver;
  // libcurl passes on the body of a 407 only if it has no answer to it.
  if (transfer.isChallenged_) return CURL_WRITEFUNC_ERROR;
  const auto deliver = [&] {
    transfer.paused_ = !receiver.tryResume();
    return transfer.paused_ || receiver.onData(asBytes({data, count}));
  };
  if (!transfer.advance(deliver)) return CURL_WRITEFUNC_ERROR;
  return transfer.paused_ ? CURL_WRITEFUNC_PAUSE : count;
}

// Judged here, after DNS and before each connection, so that no answer of DNS can get round it.
curl_socket_t CurlTransfer::socketCallback(void* self, curlsocktype /*type*/,
                                           curl_sockaddr* address) {
  auto& transfer = *static_cast<CurlTransfer*>(self);
  if (transfer.guard_ != nullptr) {
    const std::optional<IpAddress> ip = addressOf(address->addr);
    if (!ip || !transfer.guard_->allows(*ip)) {
      transfer.refusedAnAddress_ = true;
      return CURL_SOCKET_BAD;
    }
  }
  transfer.triedAnAddress_ = true;
  return static_cast<curl_socket_t>(
      transfer.connections_.open(address->family, address->socktype, address->protocol));
}

int CurlTransfer::closeCallback(void* connections, curl_socket_t socket) {
  return static_cast<Connections*>(connections)->close(static_cast<Socket>(socket));
}

// The ends are all that libcurl says of which connection a request is on.
int CurlTransfer::connectedCallback(void* self, char* peerAddress, char* /*ownAddress*/,
                                    int peerPort, int ownPort) {
  auto& transfer = *static_cast<CurlTransfer*>(self);
  const bool noted = unlessOutOfMemory([&] {
    const IpAddress peer = parseIpAddress(peerAddress).value_or(IpAddress());
    transfer.onConnected({peer, peerPort, ownPort});
  });
  return noted && !transfer.failure_ ? CURL_PREREQFUNC_OK : CURL_PREREQFUNC_ABORT;
}

}  // namespace triptych::detail

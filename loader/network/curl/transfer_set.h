#pragma once

#include <functional>
#include <list>

#include "loader/network/curl/curl_transfer.h"
#include "loader/network/curl/origin_state.h"
#include "triptych/lru_cache.h"

namespace triptych::detail {

/// The transfers of one multi handle: when each starts, and when it is given up on or sent again.
/// Only for the network thread. It must outlive the handle.
class TransferSet {
 public:
  /// `wake` is called, on any thread, when an exchange is asked to stop.
  TransferSet(const LoaderContext& context, std::function<void()> wake);

  /// It starts in `poll`.
  void add(Exchange exchange);
  /// Call after each `curl_multi_perform`. Returns how long it can be left.
  std::chrono::milliseconds poll(CURLM* multi);
  void endAll(CURLM* multi, const Error& cause);

 private:
  struct Active {
    Active(Exchange given, std::shared_ptr<OriginState> notes, const std::function<void()>& wake)
        : exchange(std::move(given)), origin(std::move(notes)), wakeOnStop(exchange.stop, wake) {}

    Exchange exchange;
    std::shared_ptr<OriginState> origin;
    std::stop_callback<std::function<void()>> wakeOnStop;
    std::optional<CurlTransfer> transfer;  ///< Empty while it waits to start.
    std::optional<ProxySignIn> signIn;     ///< From its first start.
    bool hasSignedIn = false;
    bool isProbe = false;
    bool hasWaitedForProbe = false;
    bool isHttp1Only = false;
  };
  /// One look at every transfer.
  struct Round {
    CURLM* multi;
    SteadyTime now = std::chrono::steady_clock::now();
    SteadyTime next = now + std::chrono::minutes(10);

    /// If it has not, the next round is no later than that.
    bool hasPassed(SteadyTime deadline);
  };
  using Ending = std::optional<Result<void>>;

  template <class Step>
  void forEach(Round& round, Step step);
  Ending startIfDue(Active& active, Round& round);
  Ending watch(Active& active, Round& round);
  Ending onResult(Active& active, Result<void> result, Round& round);
  bool signsInAnotherWay(Active& active);
  bool seemsDead(const Active& active, Round& round) const;
  bool mustNotBeResent(const Active& active) const;
  static void endProbe(Active& active);
  static void stopTransfer(Active& active, CURLM* multi);

  const LoaderContext& context_;
  const HttpOptions& options_ = context_.options.http;
  const AddressGuard guard_;
  const std::function<void()> wake_;
  Connections connections_;
  LruCache<std::string, std::shared_ptr<OriginState>> origins_;
  LruCache<std::string, ProxySignIn::Schemes> proxySchemes_{16};  // What each has accepted.
  std::list<Active> active_;
};

}  // namespace triptych::detail

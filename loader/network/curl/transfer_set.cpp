#include "loader/network/curl/transfer_set.h"

#include "loader/runtime/guarded.h"
#include "src/support/text.h"

namespace triptych::detail {
namespace {

using std::chrono::milliseconds;
using Protocol = OriginState::Protocol;

constexpr std::size_t kOriginsRemembered = 1024;
constexpr milliseconds kProbeTimeout(1000);

// The environment may name a proxy for each scheme.
std::string proxyKeyOf(const Exchange& exchange) {
  return exchange.request.proxy.value_or(" " + exchange.url.scheme);
}

}  // namespace

TransferSet::TransferSet(const LoaderContext& context, std::function<void()> wake)
    : context_(context),
      guard_(options_.allowedAddresses),
      wake_(std::move(wake)),
      origins_(kOriginsRemembered) {}

bool TransferSet::Round::hasPassed(SteadyTime deadline) {
  if (deadline > now) next = std::min(next, deadline);
  return deadline <= now;
}

void TransferSet::add(Exchange exchange) {
  // What one way to an origin is like says nothing of another.
  const std::string route = concat(exchange.url.origin, ' ', exchange.request.proxy.value_or(""));
  std::shared_ptr<OriginState> notes = origins_.get(route).value_or(nullptr);
  if (!notes) origins_.put(route, notes = std::make_shared<OriginState>());
  active_.emplace_back(std::move(exchange), std::move(notes), wake_);
}

template <class Step>
void TransferSet::forEach(Round& round, Step step) {
  for (auto next = active_.begin(); next != active_.end();) {
    const auto current = next++;
    Ending ending = outOfMemory();
    unlessOutOfMemory([&] { ending = (this->*step)(*current, round); });
    if (!ending) continue;
    current->exchange.receiver->onEnd(std::move(*ending));
    stopTransfer(*current, round.multi);
    active_.erase(current);
  }
}

milliseconds TransferSet::poll(CURLM* multi) {
  int more = 0;
  while (const CURLMsg* message = curl_multi_info_read(multi, &more)) {
    CurlTransfer* transfer = nullptr;
    curl_easy_getinfo(message->easy_handle, CURLINFO_PRIVATE, &transfer);
    transfer->noteResult(message->data.result);
  }
  Round round{multi};
  forEach(round, &TransferSet::watch);
  connections_.shutDownAbandoned();
  forEach(round, &TransferSet::startIfDue);
  return std::chrono::ceil<milliseconds>(round.next - round.now);
}

void TransferSet::endAll(CURLM* multi, const Error& cause) {
  for (; !active_.empty(); active_.pop_front()) {
    active_.front().exchange.receiver->onEnd(cause);
    stopTransfer(active_.front(), multi);
  }
}

// Only a handshake can say whether a connection multiplexes, so one request goes ahead to find out.
// `CURLOPT_PIPEWAIT` does that too, but for every connection, even to a host known to need several.
TransferSet::Ending TransferSet::startIfDue(Active& active, Round& round) {
  if (active.exchange.stop.stop_requested() && !active.transfer) return exchangeStopped();
  if (active.transfer) return std::nullopt;
  OriginState& origin = *active.origin;
  active.isHttp1Only = origin.avoidsHttp2(round.now);
  const bool mayMultiplex = active.exchange.url.scheme == "https" && !active.isHttp1Only &&
                            origin.protocol != Protocol::Http1;
  if (mayMultiplex && origin.probeSince) {
    active.hasWaitedForProbe = true;
    const milliseconds longestWait =
        origin.protocol == Protocol::Http2 ? kProbeTimeout * 5 : kProbeTimeout;
    if (!round.hasPassed(*origin.probeSince + longestWait)) return std::nullopt;
  }

  if (!active.signIn)
    active.signIn.emplace(proxySchemes_.get(proxyKeyOf(active.exchange)).value_or(CURLAUTH_BASIC));
  CurlTransfer& transfer = active.transfer.emplace(
      active.exchange, context_, options_.blockPrivateAddresses ? &guard_ : nullptr, connections_);
  if (Result<void> ready =
          transfer.prepare({active.isHttp1Only, origin.lookupFailed, active.signIn->scheme()});
      !ready)
    return ready;
  if (curl_multi_add_handle(round.multi, transfer.handle()) != CURLM_OK)
    return Error{ErrorKind::Io, "libcurl could not start"};
  round.next = round.now;
  active.isProbe = mayMultiplex && !origin.probeSince && !active.hasWaitedForProbe;
  if (active.isProbe) origin.probeSince = round.now;
  return std::nullopt;
}

void TransferSet::endProbe(Active& active) {
  if (std::exchange(active.isProbe, false)) active.origin->probeSince.reset();
}

void TransferSet::stopTransfer(Active& active, CURLM* multi) {
  endProbe(active);
  if (!active.transfer) return;
  active.transfer->noteEnd();
  curl_multi_remove_handle(multi, active.transfer->handle());
  active.transfer.reset();
}

// libcurl's own low-speed limit goes by the stream, and averages over five seconds.
TransferSet::Ending TransferSet::watch(Active& active, Round& round) {
  if (!active.transfer) return std::nullopt;
  CurlTransfer& transfer = *active.transfer;
  if (transfer.isConnected()) endProbe(active);
  transfer.updateWeight();
  if (transfer.hasHead() && !active.isHttp1Only)
    active.origin->protocol = transfer.isMultiplexed() ? Protocol::Http2 : Protocol::Http1;
  if (transfer.hasHead() && !std::exchange(active.hasSignedIn, true))
    proxySchemes_.put(proxyKeyOf(active.exchange), active.signIn->scheme());
  if (Ending result = transfer.poll()) return onResult(active, std::move(*result), round);
  if (active.exchange.stop.stop_requested()) return exchangeStopped();
  if (transfer.isPaused()) return std::nullopt;
  if (transfer.hasHead() && !active.exchange.receiver->wantsBody() &&
      round.hasPassed(transfer.headCameAt() + kUnwantedBodyTimeout))
    return exchangeStopped();

  Connection* connection = transfer.connection();
  if (round.hasPassed(transfer.quietSince() + options_.stallTimeout)) {
    if (connection != nullptr) connection->shutDown();
    round.next = round.now;
    return Error{ErrorKind::Timeout,
                 concat("the server sent nothing for ", options_.stallTimeout.count(), " ms")};
  }
  if (connection == nullptr) return std::nullopt;
  if (!connection->isShutDown && seemsDead(active, round)) {
    connection->shutDown();
    connections_.shutDownIdle(round.now, options_.deadConnectionTimeout);
    round.next = round.now;
  }
  if (!connection->isShutDown) return std::nullopt;
  return onResult(active, Error{ErrorKind::Network, "the connection fell silent"}, round);
}

// A slow server looks like a dead connection, so no request is given up on for that twice.
bool TransferSet::mustNotBeResent(const Active& active) const {
  return active.exchange.isRetry || (active.transfer.value().hasHead() && options_.maxRetries == 0);
}

bool TransferSet::seemsDead(const Active& active, Round& round) const {
  const CurlTransfer& transfer = active.transfer.value();
  const Connection& connection = *transfer.connection();
  if (!connection.hasAnswered || (transfer.hasHead() && !connection.isMultiplexed)) return false;
  const milliseconds limit =
      std::max(options_.deadConnectionTimeout, 2 * active.origin->slowestAnswer);
  const SteadyTime silentSince = transfer.hasHead()
                                     ? connection.lastProgress
                                     : connection.unansweredSince.value_or(connection.lastProgress);
  if (!round.hasPassed(std::max(silentSince + limit, transfer.quietSince() + limit / 4)))
    return false;
  const bool somebodyWaits = std::ranges::any_of(active_, [&](const Active& other) {
    return other.transfer && other.transfer->connection() == &connection && mustNotBeResent(other);
  });
  return !somebodyWaits && round.hasPassed(round.now + limit - connection.silence(round.now));
}

bool TransferSet::signsInAnotherWay(Active& active) {
  const CurlTransfer& transfer = active.transfer.value();
  return transfer.wasRefusedByProxy() &&
         active.signIn->tryAnother(transfer.proxySchemes(), ProxySignIn::supported());
}

TransferSet::Ending TransferSet::onResult(Active& active, Result<void> result, Round& round) {
  if (signsInAnotherWay(active)) {
    stopTransfer(active, round.multi);
    return std::nullopt;
  }
  const CurlTransfer& transfer = active.transfer.value();
  OriginState& origin = *active.origin;
  origin.lookupFailed = transfer.lookupFailed();
  if (transfer.hasHead())
    origin.slowestAnswer = std::max(origin.slowestAnswer, transfer.waitForHead());
  if (result && transfer.isMultiplexed()) origin.http2FailedAt.reset();
  if (result || result.error().kind != ErrorKind::Network) return result;

  const bool wasShutDown = transfer.connection() != nullptr && transfer.connection()->isShutDown;
  const bool mayBeHttp2 = active.exchange.url.scheme == "https" && !active.isHttp1Only &&
                          origin.protocol != Protocol::Http1;
  const bool isViolation = !active.isHttp1Only && transfer.violatedHttp2();
  if (isViolation || (!wasShutDown && mayBeHttp2 && transfer.isConnected()))
    origin.noteHttp2Failure(transfer.started(), round.now, isViolation);
  // What we broke ourselves, what may be another stream's fault, and what we will now ask for in
  // another way, cost the download no retry.
  const bool isBlameless = wasShutDown || transfer.lostHttp2Connection();
  const bool changesProtocol = isViolation || (transfer.lostHttp2Connection() && mayBeHttp2 &&
                                               origin.avoidsHttp2(round.now));
  const bool resends = changesProtocol || transfer.wasPutOnBrokenConnection() ||
                       (isBlameless && !active.exchange.isRetry);
  if (!resends || transfer.hasHead()) return result;
  active.exchange.isRetry |= isBlameless;
  active.hasWaitedForProbe = false;
  stopTransfer(active, round.multi);
  return std::nullopt;
}

}  // namespace triptych::detail

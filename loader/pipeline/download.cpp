#include "loader/pipeline/download.h"

#include "loader/http/header_fields.h"
#include "loader/http/retry_policy.h"
#include "loader/http/stored_headers.h"

namespace triptych::detail {

using std::chrono::milliseconds;

namespace {

void noteDestination(ResponseRecord& record, const SourceSpec& source,
                     const Destination& destination) {
  record.redirectedTo = destination.digest;
  record.redirectLifetime = destination.lifetime;
  record.redirectIsTemporary = destination.isTemporary;
  if (!destination.digest.empty()) record.finalUrl = source.nameOf(destination.url.text);
}

}  // namespace

Download::Download(Pipeline& pipeline, Terms terms, Demand demand, Handlers handlers)
    : pipeline_(pipeline),
      terms_(std::move(terms)),
      demand_(demand),
      handlers_(std::move(handlers)),
      route_(terms_.plan->source.url, terms_.plan->source.headers),
      authenticator_(terms_.plan->source.token, terms_.plan->source.url.userInfo),
      room_(pipeline.bodyRoom),
      timeLeft_(pipeline.commons.options.http.totalTimeout) {
  enqueue();
}

Download::~Download() {
  endRequest();
  if (!partial_) return;
  unlessOutOfMemory(
      [this] { pipeline_.tiers.keepPartial(terms_.plan->source, std::move(*partial_)); });
}

void Download::setDemand(Demand demand) {
  const bool beginsToBlock =
      demand.standing.urgency == Urgency::Blocking && demand_.standing.urgency != Urgency::Blocking;
  demand_ = demand;
  if (ticket_) ticket_->setUrgency(demand.standing.urgency);
  if (reader_) reader_->setDemand(demand);
  // It now has room, whatever the limit.
  if (beginsToBlock) pipeline_.bodyRoom.requestRetry();
}

void Download::enqueue() {
  queuedAt_ = SteadyClock::now();
  pipeline_.newestDownload = std::max(pipeline_.newestDownload, demand_.standing.seniority);
  Standing standing = demand_.standing;
  // It takes another URL to tell whether it is the origin that refuses.
  if (attempt_.firstRefused && pipeline_.rateLimits.throttleOf(origin()).isTakingNothing())
    standing.seniority =
        pipeline_.downloads.firstSeniorityIn(origin()).value_or(standing.seniority);
  queueAs(standing);
}

void Download::queueAs(Standing standing) {
  ticket_.emplace(pipeline_.downloads, origin(), standing,
                  [this, seniority = standing.seniority] { onSlot(seniority); });
}

void Download::onSlot(std::uint64_t seniority) {
  const Result<std::optional<std::uint64_t>> turn = pipeline_.rateLimits.admit(origin());
  if (!turn) {
    // The queue is dispatching, and finishing may start other work.
    ticket_.reset();
    timer_.emplace(pipeline_.loop, milliseconds(0),
                   [this, failure = turn.error()] { finish(failure); });
    return;
  }
  if (!*turn) return queueAs({demand_.standing.urgency, seniority});
  attempt_.number = turn->value_or(0);
  authenticator_.usesToken() && !route_.hasLeftOrigin() ? askForToken() : send();
}

void Download::askForToken() {
  timer_.emplace(pipeline_.loop, timeLeft_, [this] { failAsOverdue(); });
  tokenWork_ = pipeline_.tokens.run(
      demand_.standing,
      [token = terms_.plan->source.token, refused = authenticator_.refusedToken()](
          const Commons&, const std::stop_token& stop) {
        const HostCodeScope scope;
        return token->source(refused, stop);
      },
      [this](Result<std::string> token, StageTimes) {
        const Result<void> valid =
            token ? authenticator_.setToken(std::move(*token)) : token.error();
        valid ? send() : finish(valid.error());
      });
}

Headers Download::requestHeaders(const std::optional<Resumable>& partial) {
  Headers headers = route_.headers(pipeline_.commons.now());
  if (!route_.hasLeftOrigin())
    headers = overlaid(std::move(headers), authenticator_.headersFor(route_.url()));
  const bool hasCopy = !partial && terms_.conditional &&
                       terms_.known->record.redirectedTo == route_.destination().digest;
  const Headers conditions = hasCopy ? conditionalHeaders(terms_.known->record.headers) : Headers();
  conditional_ = !conditions.empty();
  headers = overlaid(std::move(headers), partial ? resumeHeaders(partial->known) : conditions);
  // Caches on the way must not answer in the origin's place.
  if (terms_.policy == CachePolicy::Reload) headers.push_back({"Cache-Control", "no-cache"});
  if (terms_.policy == CachePolicy::Revalidate) headers.push_back({"Cache-Control", "max-age=0"});
  return headers;
}

void Download::send() {
  const SourceSpec& source = terms_.plan->source;
  // Validators and partial bodies belong to the URL that answered, which a redirect may have
  // changed.
  if (!partial_) partial_ = pipeline_.memories.partialBodies.remove(source.key);
  const bool resumes = partial_ && partial_->known.url == route_.url().text &&
                       partial_->known.negotiation == source.negotiation;
  std::optional<Resumable> partial = resumes ? std::exchange(partial_, {}) : std::nullopt;
  Headers headers = requestHeaders(partial);
  if (route_.destination().digest.empty()) askedAt_ = nextSequence();

  reader_ = std::make_shared<ResponseReader>(
      pipeline_.commons, pipeline_.storage,
      ResponseReader::Terms{terms_.plan, terms_.policy, route_.url().text, terms_.maySpill,
                            std::move(room_), std::move(partial)},
      ResponseReader::Handlers{
          [this](const JobUpdate& update) { onUpdate(update); },
          [this](Response response) { onResponse(std::move(response)); },
          [&pipeline = pipeline_, terms = terms_, destination = route_.destination(),
           askedAt = *askedAt_](Response response) {
            salvage(pipeline, terms, destination, askedAt, std::move(response));
          }});
  reader_->setDemand(demand_);
  sentAt_ = SteadyClock::now();
  timer_.emplace(pipeline_.loop, timeLeft_, [this] { watchDeadline(); });
  ++pipeline_.commons.counters->requests;
  pipeline_.transports.start(
      {route_.url(), std::move(headers), reader_->stopToken(), reader_, hasBroken_});
}

// It keeps its slot, as a paused transfer does. Room that waited for a slot could wait for ever.
void Download::sendOnceThereIsRoom(std::uint64_t bytes) {
  const bool blocking = demand_.standing.urgency == Urgency::Blocking;
  const bool fits =
      room_.growTo(bytes, blocking ? BodyRoom::Claim::Regardless : BodyRoom::Claim::OrOverdraw);
  if (!fits && !roomWaiter_) {
    roomWaiter_ = pipeline_.roomWaiters.emplace(pipeline_.roomWaiters.end(),
                                                [this, bytes] { sendOnceThereIsRoom(bytes); });
  }
  setWaitingForRoom(!fits);
  if (fits) send();
}

void Download::setWaitingForRoom(bool waiting) {
  waitsForRoom_ = waiting;
  if (ticket_) ticket_->setIdle(waiting);
  if (!waiting && roomWaiter_) pipeline_.roomWaiters.erase(*std::exchange(roomWaiter_, {}));
}

void Download::watchDeadline() {
  if (waitsForRoom_) return;
  const auto spent = SteadyClock::now() - sentAt_ - reader_->timePaused();
  const milliseconds left = timeLeft_ - std::chrono::floor<milliseconds>(spent);
  if (left > milliseconds(0)) {
    timer_.emplace(pipeline_.loop, left, [this] { watchDeadline(); });
    return;
  }
  failAsOverdue();
}

void Download::failAsOverdue() {
  finish(Error{ErrorKind::Timeout,
               concat("the download took more than ", options().totalTimeout.count(), " ms")});
}

void Download::onUpdate(const JobUpdate& update) {
  if (update.multiplexed) return pipeline_.downloads.setUnlimited(origin(), true);
  if (!update.waitsForRoom) return handlers_.onUpdate(update);
  setWaitingForRoom(*update.waitsForRoom);
  timer_.emplace(pipeline_.loop, milliseconds(0), [this] { watchDeadline(); });
}

void Download::endRequest() {
  if (reader_) std::exchange(reader_, nullptr)->cancel();
  setWaitingForRoom(false);
  tokenWork_ = {};
  timer_.reset();
  ticket_.reset();
}

void Download::onResponse(Response response) {
  const StageTimes times{sentAt_ - queuedAt_, SteadyClock::now() - sentAt_};
  timeLeft_ -= std::chrono::floor<milliseconds>(times.took - reader_->timePaused());
  pipeline_.courier.report(terms_.plan->source, Stage::Fetch, times);
  if (response.needsRoom) {
    timer_.reset();
    std::exchange(reader_, nullptr)->cancel();
    return sendOnceThereIsRoom(*response.needsRoom);
  }
  const int status = response.head.status;
  if (status != 0 && !response.head.multiplexed) pipeline_.downloads.setUnlimited(origin(), false);
  endRequest();
  if (status != 0 && !isRefusal(response.head))
    pipeline_.rateLimits.noteAccepted(origin(), std::exchange(attempt_, {}));
  route_.noteCookies(response.head.headers, response.received);

  if (status == 200) partial_.reset();  // One from another URL has proved useless.
  const bool triesAgain =
      response.rangeRejected || (response.failure && waitToRetry(*response.failure));
  // A stale copy, if there is one, is a better stand-in than a part.
  if (!triesAgain && response.cutBody && response.cutBody->size() > 0 && !terms_.known)
    return finishWithWhatCame(std::move(response));
  if (response.partial) holdForRetry(std::move(*std::exchange(response.partial, {})));
  if (response.rangeRejected) return enqueue();
  hasBroken_ |= response.failure.has_value();
  if (response.failure) return triesAgain ? void() : finish(*response.failure);
  if (status == 200 || (status == 304 && conditional_))
    return finish(
        received(pipeline_, terms_, route_.destination(), *askedAt_, std::move(response)));
  if (isRedirect(status) && findHeader(response.head.headers, "Location"))
    return followRedirect(response);
  if (status == 401 && !route_.hasLeftOrigin() && authenticator_.canAnswer(response.head.headers))
    return enqueue();
  onErrorStatus(response);
}

void Download::holdForRetry(Resumable partial) {
  if (!partial.body->reserveForWait())
    return pipeline_.tiers.keepPartial(terms_.plan->source, std::move(partial));
  partial_ = std::move(partial);
}

void Download::followRedirect(const Response& response) {
  const Result<void> followed =
      route_.follow(response.head, response.received, options().maxRedirects);
  if (!followed) return finish(followed.error());
  std::optional<ResponseRecord> confirmed = confirmedByRedirect();
  if (!confirmed) return enqueue();
  Downloaded unchanged{std::move(*confirmed), nullptr};
  finish(std::move(unchanged));
}

// A redirect that still leads to the copy that we have, while that is fresh, is as good as a 304.
std::optional<ResponseRecord> Download::confirmedByRedirect() const {
  const Destination& destination = route_.destination();
  if (!terms_.conditional || terms_.known->record.redirectedTo != destination.digest)
    return std::nullopt;
  ResponseRecord record = terms_.known->record;
  record.redirectLifetime.reset();
  const TimePoint now = pipeline_.commons.now();
  const SourceSpec& source = terms_.plan->source;
  if (judge(freshnessOf(record, options().defaultLifetime), terms_.policy, now, source.rules) !=
      Verdict::Use) {
    return std::nullopt;
  }
  noteDestination(record, source, destination);
  // It counts from when the copy arrived.
  if (record.redirectLifetime)
    *record.redirectLifetime += std::chrono::floor<std::chrono::seconds>(now - record.received);
  return record;
}

void Download::onErrorStatus(const Response& response) {
  const auto& [status, headers, multiplexed] = response.head;
  const Error failure{ErrorKind::Http, concat("the server answered HTTP ", status), status};
  if (isRefusal(response.head)) return onRefused(failure, retryAfter(headers, response.received));
  if (status == 404 || status == 410) {
    const milliseconds lifetime = std::min<milliseconds>(
        options().notFoundLifetime,
        statedLifetime(headers, response.received).value_or(std::chrono::years(1)));
    const SourceSpec& source = terms_.plan->source;
    if (pipeline_.tiers.noteAnswer(source, std::nullopt, *askedAt_, Tiers::Answer::Body))
      pipeline_.tiers.keepFailure(source, {source.subject, failure, response.received + lifetime});
  }
  if (!waitToRetry(failure)) finish(failure);
}

// If the server is speaking of itself, it is the origin that does the waiting.
void Download::onRefused(const Error& failure, std::optional<milliseconds> askedFor) {
  const SourceSpec& source = terms_.plan->source;
  const std::optional<milliseconds> originsPause =
      pipeline_.rateLimits.noteRefused(origin(), attempt_, failure.httpStatus, askedFor);
  if (askedFor > options().maxRetryAfter) {
    const TimePoint until = pipeline_.commons.now() + std::min(*askedFor, kLongestClosure);
    pipeline_.tiers.keepFailure(source, {source.subject, failure, until});
    return finish(failure);
  }
  const bool isFirst = !attempt_.firstRefused;
  if (isFirst) attempt_.firstRefused = attempt_.number;
  const milliseconds pause =
      originsPause.value_or(askedFor > milliseconds(0) ? *askedFor : backoffAfterRefusal(isFirst));
  if (!takeRetryForRefusal() || pause >= timeLeft_) return finish(failure);
  if (!originsPause) return retryAfterWaiting(failure, pause);

  logMessage(LogLevel::Info, source.failure(failure).message, "; slowing down for this host");
  timeLeft_ -= pause;
  if (isFirst) return enqueue();
  // From the back, so that it is not always the one that finds out whether the origin is ready.
  queuedAt_ = SteadyClock::now();
  queueAs({demand_.standing.urgency, pipeline_.newestDownload});
}

milliseconds Download::backoffAfterRefusal(bool isFirst) {
  // Its next turn is the soonest way to learn whether the rate is too high.
  if (isFirst && pipeline_.rateLimits.throttleOf(origin()).hasLimit()) return milliseconds(0);
  return backoff(retries_, pipeline_.jitter(), options());
}

// While others get through a limit, a second refusal may be bad luck.
bool Download::takeRetryForRefusal() {
  constexpr int kMostFreeRetries = 4;
  const Throttle& throttle = pipeline_.rateLimits.throttleOf(origin());
  const std::uint64_t accepted = throttle.acceptedCount();
  const bool othersGotThrough =
      std::exchange(acceptedAtRefusal_, accepted).value_or(accepted) < accepted;
  return (othersGotThrough && throttle.hasLimit() && ++freeRetries_ <= kMostFreeRetries) ||
         retries_++ < options().maxRetries;
}

bool Download::waitToRetry(const Error& failure) {
  const std::optional<milliseconds> delay =
      retryDelay(failure, retries_, pipeline_.jitter(), options());
  if (!delay || *delay >= timeLeft_) return false;
  ++retries_;
  retryAfterWaiting(failure, *delay);
  return true;
}

void Download::retryAfterWaiting(const Error& failure, milliseconds delay) {
  logMessage(LogLevel::Info, terms_.plan->source.failure(failure).message, "; retrying in ",
             delay.count(), " ms");
  timeLeft_ -= delay;
  timer_.emplace(pipeline_.loop, pipeline_.commons.options.clock->beginWait(delay),
                 [this] { enqueue(); });
}

void Download::finishWithWhatCame(Response response) {
  response.mayBeCut = false;  // It is known to be, and has had its retries.
  response.body = std::move(response.cutBody);
  response.checksum = response.body->finish();
  response.head.headers =
      overlaid(std::move(response.head.headers), {{"Cache-Control", "no-store"}});
  finish(received(pipeline_, terms_, route_.destination(), *askedAt_, std::move(response)));
}

Downloaded Download::received(Pipeline& pipeline, const Terms& terms,
                              const Destination& destination, Sequence askedAt, Response response) {
  const SourceSpec& source = terms.plan->source;
  ResponseRecord record{.url = percentEncode(source.name),
                        .varied = variedHeaders(response.head.headers, source.headers),
                        .status = response.head.status,
                        .headers = storableHeaders(std::move(response.head.headers)),
                        .sent = response.sent,
                        .received = response.received,
                        .key = source.key,
                        .checksum = response.checksum,
                        .version = response.checksum};
  noteDestination(record, source, destination);
  if (!response.body) return {std::move(record), nullptr};
  record.headers.push_back({"Content-Length", concat(response.body->size())});
  return {{},
          pipeline.arrivals.add(
              {terms.plan, terms.policy, pipeline.commons.provenanceOf(std::move(record)),
               std::move(response.body), askedAt, terms.known != nullptr, response.mayBeCut})};
}

// Nobody claims the arrival, so it is checked and stored in the background.
void Download::salvage(Pipeline& pipeline, const Terms& terms, const Destination& destination,
                       Sequence askedAt, Response response) {
  if (response.partial)
    pipeline.tiers.keepPartial(terms.plan->source, std::move(*response.partial));
  if (response.body && !response.failure)
    received(pipeline, terms, destination, askedAt, std::move(response));
}

void Download::finish(Result<Downloaded>&& result) {
  endRequest();
  std::exchange(handlers_.onFinished, {})(std::move(result));
}

}  // namespace triptych::detail

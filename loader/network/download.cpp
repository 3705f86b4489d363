#include "loader/network/download.h"

#include "loader/http/header_fields.h"
#include "loader/http/priority.h"
#include "loader/http/retry_policy.h"
#include "loader/http/stored_headers.h"

namespace triptych::detail {

// Each stop wastes what was on its way.
constexpr int kMostStops = 4;

Download::Download(Downloader& downloader, Parameters parameters, Demand demand, Handlers handlers)
    : downloader_(downloader),
      parameters_(std::move(parameters)),
      demand_(std::move(demand)),
      handlers_(std::move(handlers)),
      redirects_(parameters_.from ? parameters_.from->first
                                  : RedirectChain(source().url, source().headers)),
      authenticator_(source().token ? source().token->headerName : "", source().url.userInfo),
      reservation_(std::make_shared<BodyBudget::Reservation>(downloader.budget_)),
      timeLeft_(options().totalTimeout) {
  if (parameters_.from) askedAt_ = parameters_.from->second;
  enqueue();
  if (parameters_.sink) downloader_.withSinks_.push_back(this);
}

Download::~Download() {
  if (transfer_) downloader_.link_.noteCancel(SteadyClock::now());
  endRequest();
  if (parameters_.sink) downloader_.withSinks_.remove(this);
  if (resumable_)
    unlessOutOfMemory([this] { downloader_.resumable_.put(source(), std::move(*resumable_)); });
}

Rank Download::rank() const {
  // One with a sink holds memory between all its requests, and must not always go first.
  const bool isAwaited =
      reservation_->bytes() > 0 && (!parameters_.sink || downloader_.isShortOfMemory());
  const Urgency least = isAwaited ? Urgency::HoldingMemory : Urgency::Suspended;
  return {std::max(demand_.rank.urgency, least), demand_.rank.order};
}

void Download::setDemand(const Demand& demand) {
  demand_ = demand;
  if (ticket_) ticket_->setUrgency(rank().urgency);
  if (reader_) reader_->setDemand(demand);
  if (transfer_) downloader_.link_.setUrgency(*transfer_, demand.rank.urgency, SteadyClock::now());
}

void Download::hurry() {
  if (ticket_ && ticket_->urgency() < rank().urgency) ticket_->setUrgency(rank().urgency);
}

void Download::readOn() {
  isSinkFilled_ = false;
  reader_ ? waitForMemory(expectedBodyBytes()) : enqueue();
}

void Download::enqueue() {
  if (std::ranges::count(source().blockedSchemes, redirects_.url().scheme) > 0)
    return failSoon(
        {ErrorKind::Blocked, "a blocking get cannot download on the network's own thread"});
  queuedAt_ = SteadyClock::now();
  const std::uint64_t order = rank().order;
  downloader_.lastOrder_ = std::max(downloader_.lastOrder_, order);
  // It takes another URL to tell whether it is the origin that refuses.
  const bool yields =
      attempt_.firstRefused && downloader_.rateLimiter_.throttleOf(origin()).isTakingNothing();
  enqueueAt(yields ? downloader_.queue_.firstOrderIn(origin()).value_or(order) : order);
}

void Download::enqueueAt(std::uint64_t order) {
  ticket_.emplace(downloader_.queue_, origin(), Rank{rank().urgency, order},
                  [this, order] { onSlot(order); });
}

void Download::onSlot(std::uint64_t order) {
  if (!reservation_->growTo(expectedBodyBytes(), urgency())) return waitForMemory(std::nullopt);
  const Result<std::optional<std::uint64_t>> turn = downloader_.rateLimiter_.tryAcquire(origin());
  if (!turn) return failSoon(turn.error());
  if (!*turn) return enqueueAt(order);
  attempt_.number = turn->value_or(0);
  downloader_.noteStart(demand_.rank.urgency);
  if (downloader_.usesLink(origin())) {
    downloader_.onLink_.push_back(this);
    transfer_ = downloader_.link_.start(origin(), demand_.rank.urgency, SteadyClock::now());
  }
  startDeadline();
  authenticator_.usesToken() && !redirects_.hasLeftOrigin() ? askForToken() : askForProxy();
}

void Download::askForToken() {
  asking_ = downloader_.tokens_.run(
      demand_.rank,
      [token = source().token, refused = authenticator_.refusedToken()](
          const LoaderContext&, const std::stop_token& stop) {
        const HostCodeScope scope;
        return token->source(refused, stop);
      },
      [this](Result<std::string> token, StageTimes) {
        const Result<void> valid =
            token ? authenticator_.setToken(std::move(*token)) : token.error();
        valid ? askForProxy() : finish(valid.error());
      });
}

// Last, and for each request, since the program may change its proxy at any time.
void Download::askForProxy() {
  if (!demand_.defaultProxy || downloader_.hasFetcher(redirects_.url()))
    return send(source().proxy);
  using Answer = Result<std::optional<std::string>>;
  asking_ = downloader_.proxies_.run(
      demand_.rank,
      [proxyFor = demand_.defaultProxy, url = redirects_.url().text](const LoaderContext&,
                                                                     const std::stop_token&) {
        const HostCodeScope scope;
        return (*proxyFor)(url);
      },
      [this](Answer proxy, StageTimes) {
        proxy ? send(std::move(*proxy)) : finish(proxy.error());
      });
}

void Download::send(std::optional<std::string> proxy) {
  // Validators and partial bodies belong to the URL that answered, which a redirect may have
  // changed.
  if (!resumable_ && !parameters_.sink) resumable_ = downloader_.resumable_.take(source());
  const bool resumes = resumable_ && resumable_->url == redirects_.url().text &&
                       resumable_->negotiation == source().negotiation;
  std::optional<ResumableBody> start = resumes ? std::exchange(resumable_, {}) : std::nullopt;
  const bool isFirstUrl = redirects_.destination().digest.empty();
  FetchRequest request{.url = redirects_.url().text,
                       .headers = requestHeaders(start),
                       .size = isFirstUrl ? source().sizeForFetcher : std::nullopt,
                       .priority = priorityOf(demand_.rank.urgency),
                       .proxy = std::move(proxy),
                       .connectTimeout = options().connectTimeout,
                       .stallTimeout = options().stallTimeout};
  if (request.size) request.fit = parameters_.plan->rendition.fit;
  if (isFirstUrl) askedAt_ = nextSequence();

  const auto onCancelled = [&resumable = downloader_.resumable_, plan = parameters_.plan,
                            onBody = handlers_.onOrphanedBody](Response response) {
    if (response.resumable) resumable.put(plan->source, std::move(*response.resumable));
    if (response.body.bytes && !response.failure) onBody(std::move(response));
  };
  reader_ = std::make_shared<ResponseReader>(
      context(), downloader_.disk_, downloader_.budget_, downloader_.link_,
      ResponseReader::Parameters{parameters_.plan, parameters_.policy, redirects_.destination(),
                                 *askedAt_, reservation_, std::move(start), transfer_,
                                 parameters_.startRule, parameters_.sink},
      ResponseReader::Handlers{
          [this](std::optional<std::uint64_t> length) { onMultiplexed(length); },
          [this](std::uint64_t bytes) { stopDeadline(), waitForMemory(bytes); },
          [this] { onSinkPaused(); }, [this] { reportProgress(); },
          [this](Response response) { onResponse(std::move(response)); }, onCancelled});
  reader_->setDemand(demand_);
  sentAt_ = SteadyClock::now();
  ++context().counters.requests;
  downloader_.transportFor(redirects_.url())
      .start({redirects_.url(), std::move(request), reader_->stopToken(), reader_, hasBroken_,
              redirects_.hasLeftOrigin()});
}

Headers Download::requestHeaders(const std::optional<ResumableBody>& start) {
  Headers headers = redirects_.headers(context().now());
  if (!redirects_.hasLeftOrigin())
    headers = overlaid(std::move(headers), authenticator_.headersFor(redirects_.url()));
  const MetadataPtr& cached = parameters_.cached;
  const CachePolicy policy = parameters_.policy;
  const bool hasCopy = !start && parameters_.conditional &&
                       cached->record.redirectedTo == redirects_.destination().digest;
  const Headers conditions = hasCopy ? conditionalHeaders(cached->record.headers) : Headers();
  conditional_ = !conditions.empty();
  headers = overlaid(std::move(headers), start ? resumeHeaders(*start) : conditions);
  if (parameters_.sink) headers = overlaid(std::move(headers), parameters_.sink->requestHeaders());
  // Only here, so that it is no part of any key. One of the caller's own stands.
  if (redirects_.url().isHttp() && !findHeader(headers, "Priority"))
    headers.push_back({"Priority", priorityField(priorityOf(demand_.rank.urgency))});
  // Caches on the way must not answer in the origin's place.
  if (policy == CachePolicy::Reload) headers.push_back({"Cache-Control", "no-cache"});
  if (policy == CachePolicy::Revalidate) headers.push_back({"Cache-Control", "max-age=0"});
  return headers;
}

void Download::onMultiplexed(std::optional<std::uint64_t> length) {
  downloader_.queue_.setUnlimited(origin(), true);
  if (parameters_.sink) return;
  if (length > downloader_.budget_.smallBodyBytes()) {
    // Being suspended for a moment says nothing of what kind of body it is.
    const Urgency kind = urgency() == Urgency::Suspended ? Urgency::Normal : urgency();
    downloader_.lastLargeBody_.put(origin(), {*length, kind});
  } else {
    downloader_.lastLargeBody_.remove(origin());
  }
}

void Download::reportProgress() {
  constexpr Duration kProgressInterval(50);
  const std::optional<JobUpdate> update = progressPause_ ? std::nullopt : reader_->takeProgress();
  if (!update) return;
  progressPause_.emplace(downloader_.loop_, kProgressInterval, [this] {
    progressPause_.reset();
    reportProgress();
  });
  handlers_.onUpdate(*update);
}

// It keeps its slot, which counts as free to those that it could be waiting for.
void Download::onSinkPaused() {
  stopDeadline();
  stopWaitingForMemory();
  ticket_->setIdle(true);
  isSinkFilled_ = true;
  handlers_.onSinkFilled();
}

void Download::onResponse(Response response) {
  stopDeadline();
  if (const std::optional<JobUpdate> last = reader_->takeProgress())
    handlers_.onUpdate({last->progress});
  handlers_.onRequestEnded({sentAt_ - queuedAt_, SteadyClock::now() - sentAt_});
  if (response.memoryNeeded) {
    endTransfer();
    reservation_->shrinkTo(0);
    return waitForMemory(response.memoryNeeded);
  }
  const int status = response.head.status;
  if (status != 0 && !response.head.multiplexed) downloader_.queue_.setUnlimited(origin(), false);
  endRequest();
  if (status != 0 && !isRefusal(response.head))
    downloader_.rateLimiter_.noteAccepted(origin(), std::exchange(attempt_, {}));
  redirects_.noteCookies(response.head.headers, response.record.received);

  if (response.start) {
    reservation_->shrinkTo(0);
    downloader_.lastLargeBody_.remove(origin());
  }
  if (isSinkFilled_) return;  // It broke off while it was paused, and may not be needed.
  if (status == 200) resumable_.reset();  // One from another URL has proved useless.
  if (response.resumable) resumable_ = std::exchange(response.resumable, {});

  if (std::exchange(isStopping_, false) && response.failure) {
    keepOnlyResumable();
    return downloader_.stopped_.push_back(this);
  }
  response.failure ? onFailure(std::move(response)) : onStatus(std::move(response));
}

// Between two requests it has no slot, so even a small body needs a reservation.
void Download::keepOnlyResumable() {
  if (parameters_.sink) return;
  const std::uint64_t bytes = resumable_ ? resumable_->bytes->capacity() : 0;
  reservation_->shrinkTo(bytes);
  if (!reservation_->growTo(bytes, urgency()))
    downloader_.resumable_.put(source(), *std::exchange(resumable_, {}));
}

// A stream that cannot be paused has to be asked for again if it finds no memory, so it takes that
// beforehand. Less urgent bodies are no guide: they must not keep it waiting for a guess.
std::uint64_t Download::expectedBodyBytes() const {
  if (parameters_.sink) return parameters_.sink->bytesNeeded();
  const auto last = downloader_.lastLargeBody_.get(origin());
  if (!last || last->second < rank().urgency || parameters_.conditional) return 0;
  return std::min(last->first, context().options.backlogBytes / 2);
}

// It keeps its slot, so that few wait at once.
void Download::waitForMemory(std::optional<std::uint64_t> bytes) {
  downloader_.waitingForMemory_.push_back(this);
  memoryNeeded_ = bytes;
  ticket_->setIdle(true);
  context().loop->wake();  // Suspended loads may have to give up theirs.
}

void Download::continueIfMemory() {
  const std::uint64_t bytes = memoryNeeded_.value_or(expectedBodyBytes());
  if (!reservation_->growTo(bytes, urgency())) return;
  stopWaitingForMemory();
  if (!reader_) return enqueue();
  startDeadline();
  downloader_.transportFor(redirects_.url()).wake();
}

void Download::stopWaitingForMemory() {
  downloader_.waitingForMemory_.remove(this);
  if (ticket_) ticket_->setIdle(false);
}

// The time that it waits for a slot or for memory is no fault of the server's, and does not count.
void Download::startDeadline() {
  deadlineStartedAt_ = SteadyClock::now();
  timer_.emplace(downloader_.loop_, timeLeft_, [this] {
    finish(Error{ErrorKind::Timeout,
                 concat("the download took more than ", options().totalTimeout.count(), " ms")});
  });
}

void Download::stopDeadline() {
  if (timer_) timeLeft_ -= std::chrono::floor<Duration>(SteadyClock::now() - deadlineStartedAt_);
  timer_.reset();
}

// Not one that has been let through so as not to starve, and no one for ever.
void Download::stopIfInTheWay() {
  if (!reader_ || isStopping_ || stops_ == kMostStops || !reader_->offersRanges() ||
      (ticket_->urgency() == Urgency::High && demand_.rank.urgency < Urgency::High) ||
      !downloader_.link_.isInTheWay(*transfer_, SteadyClock::now()))
    return;
  ++stops_;
  isStopping_ = true;
  reader_->interrupt();
}

bool Download::resumeIfRoom(bool regardless) {
  if (regardless) stops_ = kMostStops;
  if (!regardless && !downloader_.hasRoomFor(origin(), demand_.rank.urgency)) return false;
  downloader_.stopped_.remove(this);
  enqueue();
  return true;
}

void Download::endTransfer() {
  if (reader_) std::exchange(reader_, nullptr)->cancel();
  if (transfer_) downloader_.link_.end(*std::exchange(transfer_, nullptr));
  downloader_.onLink_.remove(this);
  progressPause_.reset();
}

void Download::endRequest() {
  endTransfer();
  downloader_.stopped_.remove(this);
  stopWaitingForMemory();
  asking_ = {};
  timer_.reset();
  ticket_.reset();
}

void Download::finish(Result<Response>&& result) {
  endRequest();
  std::exchange(handlers_.onFinished, {})(std::move(result));
}

void Download::failSoon(Error failure) {
  ticket_.reset();
  timer_.emplace(downloader_.loop_, Duration(0),
                 [this, failure = std::move(failure)] { finish(failure); });
}

}  // namespace triptych::detail

#include "loader/pipeline/download.h"

#include "loader/http/header_fields.h"
#include "loader/http/retry_policy.h"
#include "loader/http/stored_headers.h"
#include "src/support/digest.h"

namespace triptych::detail {

using std::chrono::milliseconds;

Download::Download(Context& context, PlanPtr plan, CachePolicy policy, ProvenancePtr known,
                   Demand demand, Handlers handlers)
    : context_(context),
      plan_(std::move(plan)),
      policy_(policy),
      known_(std::move(known)),
      demand_(demand),
      handlers_(std::move(handlers)),
      url_(plan_->source.url),
      timeLeft_(context.options.http.totalTimeout) {
  enqueue();
}

Download::~Download() { endAttempt(); }

void Download::setDemand(Demand demand) {
  demand_ = demand;
  if (ticket_) ticket_->setUrgency(demand.urgency);
  if (attempt_) attempt_->setDemand(demand);
}

void Download::enqueue() {
  queuedAt_ = SteadyClock::now();
  ticket_.emplace(context_.downloads, url_.origin, demand_.urgency, [this] { send(); });
}

std::string Download::redirectDigest() const { return redirects_ == 0 ? "" : sha256(url_.text); }

void Download::send() {
  const SourceSpec& source = plan_->source;
  Headers headers = leftOrigin_ ? context_.planner.libraryHeaders() : source.headers;

  // Validators and partial bodies belong to the URL that answered, which a redirect may have
  // changed.
  if (!partial_) partial_ = context_.tiers.partialBodies.get(source.key).value_or(nullptr);
  const bool resumes =
      partial_ && partial_->url == url_.text && partial_->negotiation == source.negotiation;
  const bool hasCopy = !resumes && known_ && known_->record.redirectedTo == redirectDigest();
  const Headers conditions = hasCopy ? conditionalHeaders(known_->record.headers) : Headers();
  conditional_ = !conditions.empty();
  headers = overlaid(std::move(headers), conditions);
  // Caches on the way must not answer in the origin's place.
  if (policy_ == CachePolicy::Reload) headers.push_back({"Cache-Control", "no-cache"});
  if (policy_ == CachePolicy::Revalidate) headers.push_back({"Cache-Control", "max-age=0"});

  sentAt_ = SteadyClock::now();
  timer_.emplace(*context_.loop, timeLeft_, [this] {
    finish(Error{ErrorKind::Timeout, concat("the download took more than ",
                                            context_.options.http.totalTimeout.count(), " ms")});
  });
  attempt_ = std::make_shared<Attempt>(
      context_, plan_, policy_, url_, resumes ? partial_ : nullptr,
      Attempt::Handlers{handlers_.onUpdate,
                        [this](AttemptResult result) { onAttemptFinished(std::move(result)); }});
  attempt_->setDemand(demand_);
  attempt_->send(std::move(headers));
}

void Download::endAttempt() {
  if (attempt_) std::exchange(attempt_, nullptr)->cancel();
  timer_.reset();
  ticket_.reset();
}

void Download::onAttemptFinished(AttemptResult result) {
  endAttempt();
  const StageTimes times{sentAt_ - queuedAt_, SteadyClock::now() - sentAt_};
  timeLeft_ -= std::chrono::floor<milliseconds>(times.took);
  context_.report(plan_->source, Stage::Fetch, times);

  const int status = result.head.status;
  if (status == 200 || result.rangeRejected) {
    // Whatever was kept before has now been used, or proved useless.
    partial_ = result.partial;
    if (!partial_) context_.tiers.partialBodies.remove(plan_->source.key);
  }
  if (result.rangeRejected) return enqueue();
  if (result.failure) return retryOrFail(*result.failure, std::nullopt);
  if (status == 200 || (status == 304 && conditional_)) return succeed(std::move(result));
  if (isRedirect(status) && findHeader(result.head.headers, "Location"))
    return followRedirect(result);
  onErrorStatus(result);
}

void Download::followRedirect(const AttemptResult& result) {
  const int status = result.head.status;
  if (++redirects_ > context_.options.http.maxRedirects) {
    return finish(Error{ErrorKind::Http,
                        concat("there were more than ", redirects_ - 1, " redirects"), status});
  }
  Result<Url> next = resolveUrl(url_, findHeader(result.head.headers, "Location").value_or(""));
  if (!next)
    return finish(
        Error{ErrorKind::Http, "a redirect is malformed: " + next.error().message, status});
  if (!next->isHttp()) {
    return finish(Error{ErrorKind::Blocked, concat("a redirect leads to the scheme \"",
                                                   next->scheme, "\", not to http or https")});
  }
  if (const auto lifetime = statedLifetime(result.head.headers, result.received)) {
    redirectLifetime_ = std::min(*lifetime, redirectLifetime_.value_or(*lifetime));
  }
  leftOrigin_ |= next->origin != url_.origin;
  url_ = std::move(*next);
  enqueue();
}

void Download::onErrorStatus(const AttemptResult& result) {
  const auto& [status, headers, multiplexed] = result.head;
  const HttpOptions& options = context_.options.http;
  const Error failure{ErrorKind::Http, concat("the server answered HTTP ", status), status};
  if (status == 404 || status == 410) {
    const milliseconds lifetime = std::min<milliseconds>(
        options.notFoundLifetime,
        statedLifetime(headers, result.received).value_or(std::chrono::years(1)));
    context_.tiers.absences.put(plan_->source.key, {failure, result.received + lifetime});
  }
  retryOrFail(failure, retryAfter(headers, result.received));
}

void Download::retryOrFail(const Error& failure, std::optional<milliseconds> askedFor) {
  const double jitter = std::uniform_real_distribution<>()(context_.random);
  const std::optional<milliseconds> delay =
      retryDelay(failure, askedFor, retries_, jitter, context_.options.http);
  if (!delay || *delay >= timeLeft_) return finish(failure);
  logMessage(LogLevel::Info, plan_->source.failure(failure).message, "; retrying in ",
             delay->count(), " ms");
  ++retries_;
  timeLeft_ -= *delay;
  const milliseconds wait = context_.options.clock->beginWait(*delay);
  // The server is speaking of itself, not of one image.
  if (askedFor) context_.holdOrigin(url_.origin, wait);
  timer_.emplace(*context_.loop, wait, [this] { enqueue(); });
}

void Download::succeed(AttemptResult result) {
  const SourceSpec& source = plan_->source;
  context_.tiers.absences.remove(source.key);
  ResponseRecord record{.url = percentEncode(source.name),
                        .varied = variedHeaders(result.head.headers, source.headers),
                        .status = result.head.status,
                        .headers = storableHeaders(std::move(result.head.headers), source.headers),
                        .sent = result.sent,
                        .received = result.received,
                        .key = source.key,
                        .redirectedTo = redirectDigest(),
                        .redirectLifetime = redirectLifetime_};
  if (record.status == 200)
    record.headers.push_back({"Content-Length", concat(result.body.size())});
  finish(Downloaded{std::move(record), std::move(result.body), std::move(result.editor)});
}

void Download::finish(Result<Downloaded> result) {
  endAttempt();
  std::exchange(handlers_.onFinished, {})(std::move(result));
}

}  // namespace triptych::detail

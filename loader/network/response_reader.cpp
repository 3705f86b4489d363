#include "loader/network/response_reader.h"

#include "loader/http/freshness.h"
#include "loader/http/header_fields.h"
#include "loader/http/priority.h"
#include "loader/http/retry_policy.h"
#include "loader/http/stored_headers.h"
#include "src/support/digest.h"

namespace triptych::detail {
namespace {

// A short error page is read to its end, so that its connection can be used again.
constexpr std::uint64_t kMostBytesDiscarded = std::uint64_t{64} << 10;
// A smaller body is one write anyway, so it is left to the commit, which then needs no temporaries.
constexpr std::size_t kLeastBytesStreamed = std::size_t{64} << 10;

// A 202 comes with a placeholder, such as "still processing". RFC 9110 lists the statuses that
// last.
bool isTemporary(const ResponseHead& head, TimePoint received) {
  const bool lasts = head.status == 200 || head.status == 203 || head.status == 206;
  return isCameraStream(head.headers) || (!lasts && !statedLifetime(head.headers, received));
}

void forbidStoring(ResponseHead& head) {
  head.headers = overlaid(std::move(head.headers), {{"Cache-Control", "no-store"}});
}

/// Fills in its record, but for the times and the redirects. `body` may be null.
void describe(Response& response, const SourceSpec& source, const Bytes* body) {
  ResponseRecord& record = response.record;
  record.url = percentEncode(source.name);
  record.varied = variedHeaders(response.head.headers, source.headers);
  record.status = response.head.status;
  record.headers = storableHeaders(response.head.headers);
  record.key = source.key;
  if (body == nullptr) return;
  record.headers.push_back({"Content-Length", concat(body->size())});
  record.version = record.checksum =
      source.given ? source.given->checksum : checksum(asText(*body));
}

}  // namespace

Response responseFrom(const SourceSpec& source, TimePoint now) {
  Response response{.head = {200, source.given->headers}, .askedAt = nextSequence()};
  response.record.sent = response.record.received = now;
  response.body.bytes = {source.given, &source.given->body};
  describe(response, source, response.body.bytes.get());
  return response;
}

void noteDestination(ResponseRecord& record, const SourceSpec& source,
                     const Destination& destination) {
  record.redirectedTo = destination.digest;
  record.redirectLifetime = destination.lifetime;
  record.redirectIsTemporary = destination.isTemporary;
  if (!destination.digest.empty()) record.finalUrl = source.nameOf(destination.url.text);
}

ResponseReader::ResponseReader(const LoaderContext& context, DiskCache& disk,
                               const BodyBudget& budget, LinkEstimator& link, Parameters parameters,
                               Handlers handlers)
    : context_(context),
      disk_(disk),
      link_(link),
      smallBodyBytes_(budget.smallBodyBytes()),
      parameters_(std::move(parameters)),
      handlers_(std::move(handlers)) {
  response_.askedAt = parameters_.askedAt;
  response_.record.sent = context.now();
}

void ResponseReader::setDemand(const Demand& demand) {
  wantsProgress_ = demand.progress;
  wantsWholeBody_ = demand.wholeBody;
  wantsPicture_ = demand.picture;
  urgency_ = demand.rank.urgency;
}

int ResponseReader::weight() const { return http2Weight(priorityOf(urgency_)); }

void ResponseReader::onSent() {
  if (parameters_.transfer) link_.noteSent(*parameters_.transfer, SteadyClock::now());
}

bool ResponseReader::onHead(ResponseHead head) {
  const TimePoint received = response_.record.received = context_.now();
  if (parameters_.transfer)
    link_.noteHead(*parameters_.transfer, head.status == 304 ? 0 : contentLength(head.headers),
                   SteadyClock::now());
  // A host that is refusing requests must not first be sent more.
  if (head.multiplexed && !isRefusal(head))
    post(&Handlers::onMultiplexed, contentLength(head.headers));
  if (parameters_.sink) {
    if (source().rules.noStore) forbidStoring(head);
    response_.head = std::move(head);
    return beginForSink();
  }
  std::optional<ResumableBody>& start = parameters_.resumeFrom;
  // Some servers honour Range and still say 200, with which the rest would pass for the whole.
  if (head.status == 200 && start && findHeader(head.headers, "Content-Range")) head.status = 206;
  if (head.status == 206 && start && continuesBody(*start, head.headers)) {
    removeHeader(head.headers, "Content-Length");
    head.headers = overlaid(start->headers, head.headers);
    head.status = 200;
    beginBody(head, start->bytes);
  } else if (head.status / 100 == 2 && (head.status != 206 || coversWholeBody(head.headers))) {
    if (isTemporary(head, received) || source().rules.noStore) forbidStoring(head);
    if (isCameraStream(head.headers)) removeHeader(head.headers, "Content-Length");
    response_.body.mayBeCut = endsByClosing(head);
    head.status = 200;
    beginBody(head, std::make_shared<Bytes>());
  } else {
    response_.rangeRejected = start && (head.status == 206 || head.status == 416);
  }
  if (head.status == 200 || response_.rangeRejected) start.reset();
  response_.head = std::move(head);
  return !response_.failure && !response_.rangeRejected;
}

void ResponseReader::beginBody(const ResponseHead& head, std::shared_ptr<Bytes> start) {
  const std::uint64_t limit = context_.options.maxBodyBytes;
  progress_ = {start->size(), contentLength(head.headers)};
  start_ = mayStopAtStart(head) ? Start::Unjudged : Start::Whole;
  if (start_ == Start::Whole) checkLength();
  if (response_.failure) return;
  decoder_ = std::make_unique<ContentDecoder>(head.headers, limit, progress_.received);
  storable_ = mayStore(freshnessOf({.url = {}, .headers = head.headers}, {}), parameters_.policy);
  offersRanges_ = !decoder_->changesBytes() &&
                  resumeValidator(head.headers, response_.record.received) &&
                  (!start->empty() || findHeader(head.headers, "Accept-Ranges") == "bytes");
  body_ = std::move(start);
}

void ResponseReader::checkLength() {
  const std::uint64_t limit = context_.options.maxBodyBytes;
  if (progress_.total > limit) response_.failure = bodyTooLarge(limit);
}

bool ResponseReader::onData(ByteView data) {
  context_.counters.bytesDownloaded += data.size();
  if (parameters_.transfer) link_.noteBytes(*parameters_.transfer, data.size(), SteadyClock::now());
  if (response_.wentToSink) return passToSink(data);
  if (!body_) return (bytesDiscarded_ += data.size()) <= kMostBytesDiscarded;
  if (response_.failure) return false;
  const ByteView rest = append(data);
  if (response_.failure || start_ == Start::Read) return false;
  unread_.assign(rest.begin(), rest.end());
  progress_.received += data.size();
  reportProgress();
  return !decoder_->hasEnough();
}

bool ResponseReader::tryResume() {
  if (isSinkPaused_) return tryResumeSink();
  if (!pausedFor_) return true;
  if (parameters_.reservation->bytes() < *pausedFor_) return false;
  pausedFor_.reset();
  const ByteView rest = append(unread_);
  unread_.erase(unread_.begin(), unread_.end() - std::ssize(rest));
  return !pausedFor_;
}

ByteView ResponseReader::append(ByteView data) {
  while (const std::size_t size = response_.failure ? 0 : decoder_->nextSize(data)) {
    if (!growBy(size)) return data;
    const Result<ByteView> piece = decoder_->next(data);
    if (piece) body_->insert(body_->end(), piece->begin(), piece->end());
    if (!piece) response_.failure = piece.error();
    if (start_ != Start::Whole && !judgeStart(data)) return data;
  }
  streamToDisk(kLeastBytesStreamed);
  return {};
}

bool ResponseReader::growBy(std::size_t bytes) {
  const std::uint64_t needed = body_->size() + bytes;
  if (needed <= allowedBytes_) return true;
  const bool knowsLength =
      start_ == Start::Whole && !decoder_->changesBytes() && progress_.total >= needed;
  std::uint64_t wanted = knowsLength ? *progress_.total : 2 * needed;
  if (!knowsLength && needed <= smallBodyBytes_) wanted = std::min(wanted, smallBodyBytes_);

  if (wanted <= smallBodyBytes_ || parameters_.reservation->growTo(wanted, urgency_)) {
    if (wanted > body_->capacity()) reallocate(wanted);
    allowedBytes_ = wanted;
    return true;
  }
  if (response_.head.multiplexed) {
    // libcurl cannot pause an HTTP/2 stream: it would only hold the data itself.
    response_.memoryNeeded = knowsLength ? wanted : context_.options.maxBodyBytes;
    response_.failure = exchangeStopped();
  } else {
    post(&Handlers::onPaused, pausedFor_.emplace(wanted));
  }
  return false;
}

// The writer may be reading the old buffer, so that is left as it is.
void ResponseReader::reallocate(std::size_t capacity) {
  auto moved = std::make_shared<Bytes>();
  moved->reserve(capacity);
  moved->assign(body_->begin(), body_->end());
  body_ = std::move(moved);
}

void ResponseReader::streamToDisk(std::size_t leastNewBytes) {
  if (!storable_ || !source().usesDisk || start_ != Start::Whole ||
      body_->size() < bytesStreamed_ + leastNewBytes)
    return;
  if (!response_.body.stream) response_.body.stream = disk_.streamOriginal(source());
  response_.body.stream->update(body_);
  bytesStreamed_ = body_->size();
}

void ResponseReader::reportProgress() {
  if (!wantsProgress_ || start_ == Start::Wanted) return;
  JobUpdate update{.progress = progress_};
  if (progress_.received != progress_.total) update.partial = {body_, *body_};
  const std::lock_guard lock(newsMutex_);
  if (!std::exchange(news_, std::move(update))) post(&Handlers::onProgress);
}

std::optional<JobUpdate> ResponseReader::takeProgress() {
  const std::lock_guard lock(newsMutex_);
  return std::exchange(news_, std::nullopt);
}

void ResponseReader::onEnd(Result<void> result) noexcept {
  if (parameters_.transfer) link_.end(*parameters_.transfer);
  if (!unlessOutOfMemory([&] { conclude(std::move(result)); })) response_.failure = outOfMemory();
  if (!response_.body.bytes) response_.body = {};
  body_.reset();
  parameters_.reservation.reset();
  context_.loop->post([self = shared_from_this(), response = std::move(response_)]() mutable {
    const Handlers& handlers = self->handlers_;
    (self->isCancelled_ ? handlers.onCancelled : handlers.onFinished)(std::move(response));
  });
}

void ResponseReader::conclude(Result<void> result) {
  response_.resumable = std::move(parameters_.resumeFrom);  // If it was never used.
  if (response_.failure) return;
  if (response_.wentToSink) return concludeForSink(std::move(result));
  if (start_ == Start::Read) response_.start = std::exchange(body_, nullptr);
  if (!body_) {
    // Of a response whose body is of no interest, the head is all that matters.
    if (!result && response_.head.status == 0) response_.failure = result.error();
    return makeRecord();
  }
  // Stopped after its last byte, it has arrived all the same.
  const bool hasAll = !result && result.error().kind == ErrorKind::Cancelled && !pausedFor_ &&
                      progress_.received == progress_.total;
  if (result || hasAll || decoder_->hasEnough()) result = decoder_->finish();
  // A content coding has vouched for its own end, and a failure leaves no doubt.
  if (!result || (decoder_->changesBytes() && progress_.received > 0))
    response_.body.mayBeCut = false;
  if (result) {
    // What was set aside for a body of unknown length must not wait in the queues with it.
    if (body_->capacity() - body_->size() > body_->size() / 8) reallocate(body_->size());
    parameters_.reservation->shrinkTo(body_->capacity());
    if (response_.body.stream) streamToDisk(0);
  } else {
    response_.failure = result.error();
    keepResumable();
    if (!context_.options.decodeLimits.acceptPartial || body_->empty()) return;
    forbidStoring(response_.head);
  }
  makeRecord();
  response_.body.bytes = body_;
  response_.body.reservation = parameters_.reservation;
}

void ResponseReader::keepResumable() {
  const Headers& headers = response_.head.headers;
  const std::optional<std::string> validator = resumeValidator(headers, response_.record.received);
  const std::uint64_t length = body_->size();
  if (!validator || decoder_->changesBytes() || length == 0 || length == progress_.total) return;
  const PartialBody known{parameters_.destination.url.text, source().negotiation, headers,
                          *validator, length};
  response_.resumable = {known, body_, storable_, source().generation};
}

void ResponseReader::makeRecord() {
  describe(response_, source(), body_.get());
  noteDestination(response_.record, source(), parameters_.destination);
}

}  // namespace triptych::detail

#include "loader/pipeline/response_reader.h"

#include "loader/cache/disk_entry.h"
#include "loader/http/header_fields.h"
#include "loader/http/retry_policy.h"

namespace triptych::detail {
namespace {

constexpr std::chrono::milliseconds kProgressInterval(50);
// A short error page is read to its end, so that its connection can be used again.
constexpr std::uint64_t kMostBytesDiscarded = std::uint64_t{64} << 10;
// Every other transfer waits meanwhile.
constexpr std::chrono::milliseconds kLongestWaitForWriter(250);

bool isDue(std::optional<SteadyClock::time_point> last, std::chrono::milliseconds interval) {
  return !last ||
         std::chrono::floor<std::chrono::milliseconds>(SteadyClock::now() - *last) >= interval;
}

// A 202 comes with a stand-in, such as "still processing". RFC 9110 lists the statuses that last.
bool isPassing(const ResponseHead& head, TimePoint received) {
  const bool lasts = head.status == 200 || head.status == 203 || head.status == 206;
  return isCameraStream(head.headers) || (!lasts && !statedLifetime(head.headers, received));
}

}  // namespace

ResponseReader::ResponseReader(const Commons& commons, Storage& storage, Terms terms,
                               Handlers handlers)
    : commons_(commons),
      storage_(storage),
      terms_(std::move(terms)),
      handlers_(std::move(handlers)) {
  response_.sent = commons.now();
}

void ResponseReader::setDemand(Demand demand) {
  wantsProgress_ = demand.progress;
  wantsPreviews_ = demand.previews;
  isBlocking_ = demand.standing.urgency == Urgency::Blocking;
}

bool ResponseReader::onHead(ResponseHead head) {
  response_.received = commons_.now();
  // A host that is refusing requests must not first be sent more.
  if (head.multiplexed && !isRefusal(head)) postUpdate({.multiplexed = true});
  std::optional<Resumable>& partial = terms_.resumeFrom;
  // Some servers honour Range and still say 200, with which the rest would pass for the whole.
  if (head.status == 200 && partial && findHeader(head.headers, "Content-Range")) head.status = 206;
  if (head.status == 206 && partial && continuesBody(partial->known, head.headers)) {
    removeHeader(head.headers, "Content-Length");
    head.headers = overlaid(partial->known.headers, head.headers);
    head.status = 200;
    beginBody(head, partial->body);
  } else if (head.status / 100 == 2 && (head.status != 206 || coversWholeBody(head.headers))) {
    if (isPassing(head, response_.received) || terms_.plan->source.rules.noStore)
      head.headers = overlaid(std::move(head.headers), {{"Cache-Control", "no-store"}});
    if (isCameraStream(head.headers)) removeHeader(head.headers, "Content-Length");
    response_.mayBeCut = endsByClosing(head);
    head.status = 200;
    beginBody(head, nullptr);
  } else {
    response_.rangeRejected = partial && (head.status == 206 || head.status == 416);
  }
  if (head.status == 200 || response_.rangeRejected) partial.reset();
  response_.head = std::move(head);
  return !response_.failure && !response_.rangeRejected;
}

void ResponseReader::beginBody(const ResponseHead& head, std::shared_ptr<Spool> start) {
  const LoaderOptions& options = commons_.options;
  progress_ = {start ? start->size() : 0, contentLength(head.headers)};
  if (progress_.total > options.maxBodyBytes) {
    response_.failure = bodyTooLarge(options.maxBodyBytes);
    return;
  }
  decoder_ =
      std::make_unique<ContentDecoder>(head.headers, options.maxBodyBytes, progress_.received);
  storable_ = mayStore(freshnessOf({.url = {}, .headers = head.headers}, {}), terms_.policy);
  const bool streams = storable_ && options.diskCacheBytes > 0;
  body_ = start ? std::move(start)
                : storage_.makeSpool(
                      std::move(terms_.room),
                      {streams ? originalNameOf(terms_.plan->source) : "", terms_.maySpill,
                       decoder_->changesBytes() ? std::nullopt : progress_.total,
                       terms_.plan->source.generation});
}

bool ResponseReader::onData(ByteView data) {
  commons_.counters->bytesDownloaded += data.size();
  if (!body_) return (bytesDiscarded_ += data.size()) <= kMostBytesDiscarded;
  if (response_.failure) return false;
  const std::size_t size = data.size();
  if (!take(data)) untaken_.assign(data.begin(), data.end());
  if (response_.failure) return false;
  progress_.received += size;
  reportProgress(false);
  offerPreview();
  return !decoder_->hasEnough();
}

bool ResponseReader::catchUp() {
  if (!isPaused()) return true;
  ByteView rest = untaken_;
  const bool isDone = take(rest);
  untaken_.erase(untaken_.begin(), untaken_.end() - std::ssize(rest));
  return isDone;
}

std::optional<SteadyClock::time_point> ResponseReader::nextCatchUp() const {
  return room_ == Spool::Room::AfterWrite ? std::optional(storage_.soonestStall()) : std::nullopt;
}

void ResponseReader::noteRoom(Spool::Room room) {
  const Spool::Room before = std::exchange(room_, room);
  if (room == before) return;
  timePaused_.setRunning(isPaused());
  if (room == Spool::Room::AfterOthers || before == Spool::Room::AfterOthers)
    postUpdate({.waitsForRoom = room == Spool::Room::AfterOthers});
}

bool ResponseReader::take(ByteView& data) {
  while (const std::size_t size = response_.failure ? 0 : decoder_->nextSize(data)) {
    if (!makeRoom(size)) return response_.failure.has_value();
    const Result<ByteView> piece = decoder_->next(data);
    if (piece) body_->append(*piece);
    if (!piece) response_.failure = piece.error();
  }
  return true;
}

bool ResponseReader::makeRoom(std::size_t bytes) {
  // A blocked thread may be the very one that would free some room.
  const auto claim = isBlocking_ ? BodyRoom::Claim::Regardless : BodyRoom::Claim::OrOverdraw;
  Spool::Room room = body_->makeRoom(bytes, claim);
  if (!response_.head.multiplexed) {
    noteRoom(room);
    return !isPaused();
  }

  // libcurl cannot pause an HTTP/2 stream: it would only hold the data itself.
  while (room == Spool::Room::AfterWrite) {
    body_->awaitWrite(kLongestWaitForWriter);
    room = body_->makeRoom(bytes, claim);
  }
  if (room == Spool::Room::Made) return true;
  const std::uint64_t most = commons_.options.maxBodyBytes;
  response_.needsRoom = decoder_->changesBytes() ? most : progress_.total.value_or(most);
  response_.failure = exchangeStopped();
  return false;
}

void ResponseReader::reportProgress(bool finished) {
  if (!wantsProgress_ || !(finished || isDue(lastProgress_, kProgressInterval))) return;
  lastProgress_ = SteadyClock::now();
  postUpdate({.progress = progress_});
}

void ResponseReader::offerPreview() {
  if (!wantsPreviews_ || !isDue(lastPreview_, commons_.options.previewInterval)) return;
  std::optional<Bytes> jpeg;
  body_->peek([&](ByteView arrived) {
    jpeg = previewer_.next(arrived, commons_.options.decodeLimits.maxJpegScans);
  });
  if (!jpeg) return;
  lastPreview_ = SteadyClock::now();
  postUpdate({.partialJpeg = std::make_shared<Bytes>(std::move(*jpeg))});
}

void ResponseReader::postUpdate(JobUpdate update) {
  commons_.loop->post([self = shared_from_this(), update = std::move(update)] {
    if (!self->stop_.stop_requested()) self->handlers_.onUpdate(update);
  });
}

void ResponseReader::keepPartial() {
  const Headers& headers = response_.head.headers;
  const std::optional<std::string> validator = resumeValidator(headers, response_.received);
  const std::uint64_t length = body_->size();
  if (!validator || decoder_->changesBytes() || length == 0 || length == progress_.total) return;
  response_.partial = {
      {terms_.url, terms_.plan->source.negotiation, headers, *validator, length}, body_, storable_};
}

void ResponseReader::conclude(Result<void> result) {
  response_.partial = std::move(terms_.resumeFrom);  // If it was never used.
  if (response_.failure) return;
  // Stopped after its last byte, it has arrived all the same.
  if (!result && result.error().kind == ErrorKind::Cancelled && body_ && !isPaused() &&
      progress_.received == progress_.total) {
    result = {};
  }
  if (body_ && (result || decoder_->hasEnough())) result = decoder_->finish();
  // Of a response whose body is of no interest, the head is all that matters.
  const bool headSuffices = response_.head.status != 0 && response_.head.status != 200;
  if (!result && !headSuffices) {
    response_.failure = result.error();
    if (body_) keepPartial();
    if (commons_.options.decodeLimits.acceptPartial) response_.cutBody = body_;
  } else if (body_) {
    response_.checksum = body_->finish();
    response_.body = body_;
    // A stream that has been undone has vouched for its own end.
    if (decoder_->changesBytes() && progress_.received > 0) response_.mayBeCut = false;
    reportProgress(true);
  }
}

void ResponseReader::onEnd(Result<void> result) noexcept {
  if (!unlessOutOfMemory([&] { conclude(std::move(result)); })) response_.failure = outOfMemory();
  body_.reset();
  terms_.room.release();
  commons_.loop->post([self = shared_from_this(), response = std::move(response_)]() mutable {
    const Handlers& handlers = self->handlers_;
    (self->stop_.stop_requested() ? handlers.onAbandoned
                                  : handlers.onFinished)(std::move(response));
  });
}

}  // namespace triptych::detail

#include "loader/pipeline/attempt.h"

#include <ostream>

#include "loader/http/header_fields.h"

namespace triptych::detail {
namespace {

constexpr std::chrono::milliseconds kProgressInterval(50);
// A short error page is read to its end, so that its connection can be used again.
constexpr std::uint64_t kMostBytesDiscarded = std::uint64_t{64} << 10;

// A smaller body is one write anyway. It is left to the commit, which spares the network thread
// from creating files for every avatar.
constexpr std::size_t kLeastBytesStreamed = std::size_t{64} << 10;

bool isDue(std::optional<SteadyClock::time_point> last, std::chrono::milliseconds interval) {
  return !last ||
         std::chrono::floor<std::chrono::milliseconds>(SteadyClock::now() - *last) >= interval;
}

}  // namespace

Attempt::Attempt(Context& context, PlanPtr plan, CachePolicy policy, Url url,
                 std::shared_ptr<const PartialBody> resumeFrom, Handlers handlers)
    : context_(context),
      plan_(std::move(plan)),
      policy_(policy),
      url_(std::move(url)),
      resumeFrom_(std::move(resumeFrom)),
      handlers_(std::move(handlers)) {}

void Attempt::send(Headers headers) {
  if (resumeFrom_) headers = overlaid(std::move(headers), resumeHeaders(*resumeFrom_));
  ++context_.counters->requests;
  result_.sent = context_.now();
  context_.transportFor(url_).start(
      {url_, std::move(headers), stop_.get_token(), shared_from_this()});
}

bool Attempt::onHead(ResponseHead head) {
  result_.received = context_.now();
  if (head.multiplexed) {
    context_.loop->post([&downloads = context_.downloads, origin = url_.origin] {
      downloads.setUnlimited(origin, true);
    });
  }
  if (head.status == 206 && resumeFrom_ && continuesBody(*resumeFrom_, head.headers)) {
    removeHeader(head.headers, "Content-Length");
    head.headers = overlaid(resumeFrom_->headers, head.headers);
    head.status = 200;
    beginBody(head, resumeFrom_->bytes);
  } else if (head.status / 100 == 2 && (head.status != 206 || coversWholeBody(head.headers))) {
    head.status = 200;
    beginBody(head, {});
  } else {
    result_.rangeRejected = resumeFrom_ && (head.status == 206 || head.status == 416);
  }
  result_.head = std::move(head);
  return !result_.failure && !result_.rangeRejected;
}

void Attempt::beginBody(const ResponseHead& head, Bytes start) {
  const std::uint64_t limit = context_.options.maxBodyBytes;
  progress_ = {start.size(), contentLength(head.headers)};
  if (progress_.total > limit) {
    result_.failure = bodyTooLarge(limit);
    return;
  }
  body_ = std::make_unique<BodyBuffer>(head.headers, limit, std::move(start));
  storable_ = mayStore(freshnessOf({.url = {}, .headers = head.headers}, {}), policy_);
}

bool Attempt::onData(ByteView data) {
  context_.counters->bytesDownloaded += data.size();
  if (!body_) return (bytesDiscarded_ += data.size()) <= kMostBytesDiscarded;
  if (Result<void> added = body_->add(data); !added) {
    result_.failure = added.error();
    return false;
  }
  progress_.received += data.size();
  streamToDisk();
  reportProgress(false);
  offerPreview();
  return true;
}

void Attempt::streamToDisk() {
  if (!storable_ || body_->bytes().size() < kLeastBytesStreamed) return;
  if (bytesStreamed_ == 0) {
    result_.editor = context_.tiers.originals.beginWrite(plan_->source);
    if (result_.editor) diskStream_ = &result_.editor->newOutputStream(kBodyValue);
  }
  const std::string_view unwritten = asText(body_->bytes()).substr(bytesStreamed_);
  if (diskStream_ != nullptr) *diskStream_ << unwritten;
  bytesStreamed_ += unwritten.size();
}

void Attempt::reportProgress(bool finished) {
  if (!wantsProgress_ || !(finished || isDue(lastProgress_, kProgressInterval))) return;
  lastProgress_ = SteadyClock::now();
  postUpdate({.progress = progress_});
}

void Attempt::offerPreview() {
  if (!wantsPreviews_ || !isDue(lastPreview_, context_.options.previewInterval)) return;
  std::optional<Bytes> jpeg =
      previewer_.next(body_->bytes(), context_.options.decodeLimits.maxJpegScans);
  if (!jpeg) return;
  lastPreview_ = SteadyClock::now();
  postUpdate({.partialJpeg = std::make_shared<Bytes>(std::move(*jpeg))});
}

void Attempt::postUpdate(JobUpdate update) {
  context_.loop->post([self = shared_from_this(), update = std::move(update)] {
    if (!self->stop_.stop_requested()) self->handlers_.onUpdate(update);
  });
}

void Attempt::keepPartial() {
  const Headers& headers = result_.head.headers;
  const std::optional<std::string> validator = resumeValidator(headers, result_.received);
  if (!validator || body_->bytes().empty() || progress_.received == progress_.total) return;
  result_.partial = std::make_shared<PartialBody>(
      PartialBody{url_.text, plan_->source.negotiation, headers, *validator, body_->bytes()});
  if (storable_) context_.tiers.partialBodies.put(plan_->source.key, result_.partial);
}

void Attempt::onEnd(Result<void> result) {
  if (result && body_) result = body_->finish();
  // Of a response whose body is of no interest, the head is all that matters.
  const bool headSuffices = result_.head.status != 0 && result_.head.status != 200;
  if (!result && !result_.failure && !headSuffices) {
    result_.failure = result.error();
    if (body_) keepPartial();
  }
  if (result_.failure) {
    result_.editor.reset();
  } else if (body_) {
    streamToDisk();
    reportProgress(true);
    result_.body = std::move(body_->bytes());
  }
  context_.loop->post([self = shared_from_this(), result = std::move(result_)]() mutable {
    if (!self->stop_.stop_requested()) self->handlers_.onFinished(std::move(result));
  });
}

}  // namespace triptych::detail

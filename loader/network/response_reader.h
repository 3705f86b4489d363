#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <optional>

#include "loader/disk/disk_cache.h"
#include "loader/http/content_decoder.h"
#include "loader/http/redirect_chain.h"
#include "loader/network/body_budget.h"
#include "loader/network/body_parts.h"
#include "loader/network/link_estimator.h"
#include "loader/network/resumable_bodies.h"
#include "loader/network/transport.h"
#include "loader/runtime/job.h"

namespace triptych::detail {

struct ResponseBody {
  /// Null unless it is whole or, with `acceptPartial`, what came before the transfer failed.
  std::shared_ptr<const Bytes> bytes;
  std::shared_ptr<EntryStream> stream;  ///< Null for a small body, or one that is not to be stored.
  std::shared_ptr<BodyBudget::Reservation> reservation;
  bool mayBeCut = false;  ///< Nothing but the closing of the connection marked its end.
};

struct Response {
  std::optional<Error> failure{};  ///< Of the transfer. An error status is not one.
  ResponseHead head{};             ///< A resumed body's status is 200.
  ResponseRecord record{};         ///< What a cache would keep of it.
  Sequence askedAt = 0;            ///< When the first URL of its redirects was asked.
  ResponseBody body{};
  std::optional<ResumableBody> resumable{};  ///< What a later request can go on from.
  bool rangeRejected = false;                ///< The resumed body is of no use: ask for all of it.
  /// There was no memory for it and it could not be paused: ask again with this much reserved.
  std::optional<std::uint64_t> memoryNeeded{};
  /// In place of the body, if a `StartRule` has stopped it.
  std::shared_ptr<const Bytes> start{};
  bool wentToSink = false;
};

void noteDestination(ResponseRecord& record, const SourceSpec& source,
                     const Destination& destination);

/// `source.given`, as if a server had just sent it.
Response responseFrom(const SourceSpec& source, TimePoint now);

/// Takes in one response on its transport's thread, and posts what it learns to the loop.
class ResponseReader : public ResponseReceiver,
                       public std::enable_shared_from_this<ResponseReader> {
 public:
  struct Parameters {
    PlanPtr plan;
    CachePolicy policy;
    Destination destination;
    Sequence askedAt;
    std::shared_ptr<BodyBudget::Reservation> reservation;
    std::optional<ResumableBody> resumeFrom;
    LinkEstimator::TransferPtr transfer;  ///< Null for a `Fetcher`.
    std::shared_ptr<const StartRule> startRule;
    std::shared_ptr<BodySink> sink;
  };
  /// These run on the loop.
  struct Handlers {
    /// The host speaks HTTP/2. This has the length of the body, if that is stated.
    std::function<void(std::optional<std::uint64_t>)> onMultiplexed;
    /// It goes on once the reservation has grown to this size, and its transport has been woken.
    std::function<void(std::uint64_t)> onPaused;
    /// It goes on in the same way, once the sink wants more.
    std::function<void()> onSinkPaused;
    /// Not called again until `takeProgress` has been.
    std::function<void()> onProgress;
    std::function<void(Response)> onFinished;
    /// Takes the place of them all after `cancel`.
    std::function<void(Response)> onCancelled;
  };

  ResponseReader(const LoaderContext& context, DiskCache& disk, const BodyBudget& budget,
                 LinkEstimator& link, Parameters parameters, Handlers handlers);

  // These are thread-safe.
  std::stop_token stopToken() const { return stop_.get_token(); }
  void cancel() {
    isCancelled_ = true;
    interrupt();
  }
  /// Ends the transfer, which then finishes with `Cancelled`.
  void interrupt() { stop_.request_stop(); }
  /// Whether the server has offered to send the rest of this body by itself.
  bool offersRanges() const { return offersRanges_; }
  /// Nothing if there is no news.
  std::optional<JobUpdate> takeProgress();
  void setDemand(const Demand& demand);

 private:
  void onSent() override;
  bool onHead(ResponseHead head) override;
  bool onData(ByteView data) override;
  bool tryResume() override;
  bool wantsBody() const override { return body_ || response_.wentToSink; }
  int weight() const override;
  void onEnd(Result<void> result) noexcept override;

  const SourceSpec& source() const { return parameters_.plan->source; }
  void beginBody(const ResponseHead& head, std::shared_ptr<Bytes> start);
  void checkLength();
  /// Appends `data` to the body, and returns the part of it that has to wait for memory.
  ByteView append(ByteView data);
  bool growBy(std::size_t bytes);
  void reallocate(std::size_t capacity);
  void streamToDisk(std::size_t leastNewBytes);
  void reportProgress();
  template <class Handler, class... Arguments>
  void post(Handler handler, Arguments... arguments);

  void conclude(Result<void> result);
  void keepResumable();
  void makeRecord();

  // In response_parts.cpp.
  bool mayStopAtStart(const ResponseHead& head) const;
  /// False if `rest` is to wait, or is not wanted.
  bool judgeStart(ByteView& rest);
  bool beginForSink();
  bool passToSink(ByteView data);
  bool tryResumeSink();
  void concludeForSink(Result<void> result);

  const LoaderContext& context_;
  DiskCache& disk_;
  LinkEstimator& link_;
  const std::uint64_t smallBodyBytes_;
  Parameters parameters_;
  const Handlers handlers_;
  std::stop_source stop_;
  std::atomic<bool> wantsProgress_ = false, wantsWholeBody_ = false, wantsPicture_ = false;
  std::atomic<Urgency> urgency_ = Urgency::Normal;
  std::atomic<bool> isCancelled_ = false;
  std::atomic<bool> offersRanges_ = false;
  std::mutex newsMutex_;
  std::optional<JobUpdate> news_;

  Response response_;
  // Both are null if the response's body is of no interest.
  std::unique_ptr<ContentDecoder> decoder_;
  std::shared_ptr<Bytes> body_;
  std::uint64_t allowedBytes_ = 0;
  std::optional<std::uint64_t> pausedFor_;
  Bytes unread_;  // While it is paused.
  bool storable_ = false;
  std::size_t bytesStreamed_ = 0;
  std::uint64_t bytesDiscarded_ = 0;
  Progress progress_;
  /// How far the start rule has come. With `Whole` it is an ordinary body.
  enum class Start { Whole, Unjudged, Wanted, Read } start_ = Start::Whole;
  bool isSinkPaused_ = false;
};

template <class Handler, class... Arguments>
void ResponseReader::post(Handler handler, Arguments... arguments) {
  context_.loop->post([self = shared_from_this(), handler, arguments...] {
    if (!self->isCancelled_) (self->handlers_.*handler)(arguments...);
  });
}

}  // namespace triptych::detail

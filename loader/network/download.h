#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "loader/http/authenticator.h"
#include "loader/network/downloader.h"
#include "loader/network/response_reader.h"
#include "loader/request/cached_image.h"

namespace triptych::detail {

/// Gets one source from the network, through the queue, redirects, retries and resumption.
/// Destroying it cancels it, but what has arrived is kept if it can be. Only for the loop.
class Download {
 public:
  struct Parameters {
    PlanPtr plan;
    CachePolicy policy;
    MetadataPtr cached{};  ///< Of the copy that a tier has, or null.
    bool conditional = false;
    std::shared_ptr<const StartRule> startRule{};
    /// With one, it goes on until it is destroyed or fails.
    std::shared_ptr<BodySink> sink{};
    /// Where an earlier download was led, and when that began.
    std::optional<std::pair<RedirectChain, Sequence>> from{};
  };
  struct Handlers {
    std::function<void(const JobUpdate&)> onUpdate;
    std::function<void(StageTimes)> onRequestEnded;
    /// With a body, its start, or else a confirmation of the cached copy. It may destroy the
    /// download.
    std::function<void(Result<Response>&&)> onFinished;
    /// For a body that had wholly arrived when the download was destroyed.
    std::function<void(Response)> onOrphanedBody;
    /// The sink has had what it asked for, or some of it. Nothing more happens until `readOn`.
    std::function<void()> onSinkFilled{};
  };

  Download(Downloader& downloader, Parameters parameters, Demand demand, Handlers handlers);
  Download(const Download&) = delete;
  Download& operator=(const Download&) = delete;
  ~Download();

  void setDemand(const Demand& demand);
  /// For what the sink wants next.
  void readOn();
  const RedirectChain& redirects() const { return redirects_; }
  /// When the first URL was last asked. Nothing until then.
  std::optional<Sequence> askedAt() const { return askedAt_; }
  /// After a 404, a 410 or a long `Retry-After`: until when there is no use in asking again.
  std::optional<TimePoint> failsUntil() const { return failsUntil_; }

  // For the downloader.
  Urgency urgency() const { return demand_.rank.urgency; }
  /// Its place in the queues.
  Rank rank() const;
  void continueIfMemory();
  /// Others are waiting for memory, which it may hold.
  void hurry();
  /// Stops its transfer if that holds up a more urgent one, and can go on later from where it is.
  void stopIfInTheWay();
  /// After that. Returns whether it has joined the queue again.
  bool resumeIfRoom(bool regardless);

 private:
  using Duration = std::chrono::milliseconds;

  const SourceSpec& source() const { return parameters_.plan->source; }
  const LoaderContext& context() const { return downloader_.context_; }
  const HttpOptions& options() const { return context().options.http; }
  const std::string& origin() const { return redirects_.url().origin; }

  // The way to one response, in order.
  void enqueue();
  void enqueueAt(std::uint64_t order);
  void onSlot(std::uint64_t order);
  void askForToken();
  void askForProxy();
  void send(std::optional<std::string> proxy);
  Headers requestHeaders(const std::optional<ResumableBody>& start);
  void onMultiplexed(std::optional<std::uint64_t> length);
  void reportProgress();
  void onSinkPaused();
  void onResponse(Response response);

  void keepOnlyResumable();
  void waitForMemory(std::optional<std::uint64_t> bytes);
  void stopWaitingForMemory();
  std::uint64_t expectedBodyBytes() const;
  void startDeadline();
  void stopDeadline();

  // What a response leads to, in download_outcomes.cpp.
  void onFailure(Response response);
  void onStatus(Response response);
  void followRedirect(Response response);
  std::optional<ResponseRecord> confirmedByRedirect() const;
  void onRefused(const Error& failure, std::optional<Duration> askedFor);
  Duration backoffAfterRefusal(bool isFirst);
  bool mayRetryRefusal();
  /// False if it is not to be tried again.
  bool waitToRetry(const Error& failure);
  void retryIn(Duration delay, const Error& failure);

  void endTransfer();
  void endRequest();
  void finish(Result<Response>&& result);
  /// For where finishing, which may start other work or destroy this, is not safe.
  void failSoon(Error failure);

  Downloader& downloader_;
  const Parameters parameters_;
  Demand demand_;
  Handlers handlers_;

  RedirectChain redirects_;
  Authenticator authenticator_;
  std::optional<Sequence> askedAt_;
  std::optional<TimePoint> failsUntil_;
  bool conditional_ = false;
  bool hasBroken_ = false;
  int retries_ = 0;
  int freeRetries_ = 0;
  int stops_ = 0;
  bool isStopping_ = false;
  bool isSinkFilled_ = false;
  Attempt attempt_;
  std::optional<std::uint64_t> acceptedAtRefusal_;  // The origin's count, when it last refused.

  std::optional<ResumableBody> resumable_;
  std::shared_ptr<BodyBudget::Reservation> reservation_;
  std::optional<std::uint64_t> memoryNeeded_;  // While it waits for memory, if that is known.

  Duration timeLeft_;
  SteadyClock::time_point queuedAt_, sentAt_, deadlineStartedAt_;
  std::optional<WorkQueue::Ticket> ticket_;
  std::optional<EventLoop::Timer> timer_;  // The deadline, or the wait before a retry.
  std::optional<EventLoop::Timer> progressPause_;
  Work asking_;  // For a token or a proxy.
  LinkEstimator::TransferPtr transfer_;
  std::shared_ptr<ResponseReader> reader_;
};

}  // namespace triptych::detail

#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "loader/http/authenticator.h"
#include "loader/http/route.h"
#include "loader/pipeline/pipeline.h"
#include "loader/pipeline/response_reader.h"

namespace triptych::detail {

struct Downloaded {
  ResponseRecord notModified;  ///< The 304, unless there is an `arrival`.
  Arrivals::ClaimPtr arrival;
};

/// Gets one source from the network, through the queue, redirects, retries and resumption.
/// Destroying it cancels it, but what has arrived is kept if it can be.
class Download {
 public:
  struct Terms {
    PlanPtr plan;
    CachePolicy policy;
    ProvenancePtr known;  ///< The cached copy, or null.
    bool conditional;
    bool maySpill;  ///< Whether the disk may be trusted with the only copy of the body.
  };
  struct Handlers {
    std::function<void(const JobUpdate&)> onUpdate;
    /// May destroy the download.
    std::function<void(Result<Downloaded>&&)> onFinished;
  };

  Download(Pipeline& pipeline, Terms terms, Demand demand, Handlers handlers);
  Download(const Download&) = delete;
  Download& operator=(const Download&) = delete;
  ~Download();

  void setDemand(Demand demand);

  /// When the first URL was last asked. Nothing until then.
  std::optional<Sequence> askedAt() const { return askedAt_; }

 private:
  static Downloaded received(Pipeline& pipeline, const Terms& terms, const Destination& destination,
                             Sequence askedAt, Response response);
  static void salvage(Pipeline& pipeline, const Terms& terms, const Destination& destination,
                      Sequence askedAt, Response response);

  const HttpOptions& options() const { return pipeline_.commons.options.http; }
  const std::string& origin() const { return route_.url().origin; }

  void enqueue();
  void queueAs(Standing standing);
  void onSlot(std::uint64_t seniority);
  void askForToken();
  void send();
  void sendOnceThereIsRoom(std::uint64_t bytes);
  void setWaitingForRoom(bool waiting);
  Headers requestHeaders(const std::optional<Resumable>& partial);
  void watchDeadline();
  void onUpdate(const JobUpdate& update);
  void endRequest();
  void onResponse(Response response);
  void holdForRetry(Resumable partial);
  void followRedirect(const Response& response);
  std::optional<ResponseRecord> confirmedByRedirect() const;
  void onErrorStatus(const Response& response);
  void onRefused(const Error& failure, std::optional<std::chrono::milliseconds> askedFor);
  std::chrono::milliseconds backoffAfterRefusal(bool isFirst);
  /// These two return false if it is not to be tried again.
  bool takeRetryForRefusal();
  bool waitToRetry(const Error& failure);
  void retryAfterWaiting(const Error& failure, std::chrono::milliseconds delay);
  void finishWithWhatCame(Response response);
  void failAsOverdue();
  void finish(Result<Downloaded>&& result);

  Pipeline& pipeline_;
  const Terms terms_;
  Demand demand_;
  Handlers handlers_;

  Route route_;
  Authenticator authenticator_;
  std::optional<Sequence> askedAt_;
  bool conditional_ = false;
  bool hasBroken_ = false;
  int retries_ = 0;
  int freeRetries_ = 0;
  Attempt attempt_;
  std::optional<std::uint64_t> acceptedAtRefusal_;  // The origin's count, when it last refused.
  std::optional<Resumable> partial_;
  BodyRoom::Share room_;
  bool waitsForRoom_ = false;
  std::optional<std::list<std::function<void()>>::iterator> roomWaiter_;
  std::chrono::milliseconds timeLeft_;

  SteadyClock::time_point queuedAt_, sentAt_;
  std::optional<WorkQueue::Ticket> ticket_;
  std::optional<EventLoop::Timer> timer_;
  Work tokenWork_;
  std::shared_ptr<ResponseReader> reader_;
};

}  // namespace triptych::detail

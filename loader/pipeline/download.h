#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "loader/pipeline/attempt.h"

namespace triptych::detail {

struct Downloaded {
  ResponseRecord record;  ///< Status 200, or 304. It has no checksum or version yet.
  Bytes body;
  std::optional<DiskLruCache::Editor> editor;
};

/// Gets one source from the network, through the queue, redirects, retries and resumption.
/// Destroying it cancels it. Only for the loop's thread.
class Download {
 public:
  struct Handlers {
    std::function<void(const JobUpdate&)> onUpdate;
    /// May destroy the download.
    std::function<void(Result<Downloaded>)> onFinished;
  };

  /// With a `known` copy, the request is conditional.
  Download(Context& context, PlanPtr plan, CachePolicy policy, ProvenancePtr known, Demand demand,
           Handlers handlers);
  Download(const Download&) = delete;
  Download& operator=(const Download&) = delete;
  ~Download();

  void setDemand(Demand demand);

 private:
  void enqueue();
  void send();
  void endAttempt();
  void onAttemptFinished(AttemptResult result);
  void followRedirect(const AttemptResult& result);
  void onErrorStatus(const AttemptResult& result);
  void retryOrFail(const Error& failure, std::optional<std::chrono::milliseconds> askedFor);
  void succeed(AttemptResult result);
  void finish(Result<Downloaded> result);

  /// Tells the URL that answers from the one that was asked for: empty if they are the same.
  std::string redirectDigest() const;

  Context& context_;
  const PlanPtr plan_;
  const CachePolicy policy_;
  const ProvenancePtr known_;
  Demand demand_;
  Handlers handlers_;

  Url url_;
  bool leftOrigin_ = false;
  bool conditional_ = false;
  int redirects_ = 0;
  int retries_ = 0;
  std::optional<std::chrono::seconds> redirectLifetime_;
  std::shared_ptr<const PartialBody> partial_;
  std::chrono::milliseconds timeLeft_;

  SteadyClock::time_point queuedAt_, sentAt_;
  std::optional<WorkQueue::Ticket> ticket_;
  std::optional<EventLoop::Timer> timer_;
  std::shared_ptr<Attempt> attempt_;
};

}  // namespace triptych::detail

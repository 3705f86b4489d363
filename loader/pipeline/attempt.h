#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <optional>

#include "codecs/jpeg_preview.h"
#include "loader/http/body_buffer.h"
#include "loader/pipeline/context.h"

namespace triptych::detail {

struct AttemptResult {
  std::optional<Error> failure;  ///< Of the transfer. An error status is not one.
  ResponseHead head;             ///< A resumed body's status is 200.
  TimePoint sent, received;
  Bytes body;
  std::optional<DiskLruCache::Editor> editor;  ///< Has been given the whole body.
  /// What a later attempt can go on from.
  std::shared_ptr<const PartialBody> partial;
  bool rangeRejected = false;  ///< The partial body is of no use: ask for all of it.
};

/// One request and its response. On the transport's thread it collects the body and streams it into
/// the disk cache; its handlers run on the loop, unless it has been cancelled.
class Attempt : public ResponseReceiver, public std::enable_shared_from_this<Attempt> {
 public:
  struct Handlers {
    std::function<void(const JobUpdate&)> onUpdate;
    std::function<void(AttemptResult)> onFinished;
  };

  Attempt(Context& context, PlanPtr plan, CachePolicy policy, Url url,
          std::shared_ptr<const PartialBody> resumeFrom, Handlers handlers);

  // For the loop's thread.
  void send(Headers headers);
  void setDemand(Demand demand) {
    wantsProgress_ = demand.progress;
    wantsPreviews_ = demand.previews;
  }
  /// What has arrived is kept for a later download, if it can be resumed.
  void cancel() { stop_.request_stop(); }

 private:
  bool onHead(ResponseHead head) override;
  bool onData(ByteView data) override;
  void onEnd(Result<void> result) override;

  void beginBody(const ResponseHead& head, Bytes start);
  void streamToDisk();
  void reportProgress(bool finished);
  void offerPreview();
  void keepPartial();
  void postUpdate(JobUpdate update);

  Context& context_;
  const PlanPtr plan_;
  const CachePolicy policy_;
  const Url url_;
  const std::shared_ptr<const PartialBody> resumeFrom_;
  const Handlers handlers_;
  std::stop_source stop_;
  std::atomic<bool> wantsProgress_ = false;
  std::atomic<bool> wantsPreviews_ = false;

  AttemptResult result_;
  std::unique_ptr<BodyBuffer> body_;  // Null if the response's body is of no interest.
  bool storable_ = false;
  std::ostream* diskStream_ = nullptr;
  std::size_t bytesStreamed_ = 0;
  std::uint64_t bytesDiscarded_ = 0;
  Progress progress_;
  std::optional<SteadyClock::time_point> lastProgress_, lastPreview_;
  JpegPreviewer previewer_;
};

}  // namespace triptych::detail

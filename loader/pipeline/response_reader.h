#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <optional>

#include "codecs/jpeg/preview.h"
#include "loader/cache/memories.h"
#include "loader/http/content_decoder.h"
#include "loader/net/transport.h"
#include "loader/pipeline/commons.h"
#include "loader/runtime/job.h"
#include "loader/runtime/stopwatch.h"
#include "loader/storage/storage.h"

namespace triptych::detail {

struct Response {
  std::optional<Error> failure;  ///< Of the transfer. An error status is not one.
  ResponseHead head;             ///< A resumed body's status is 200.
  TimePoint sent, received;
  std::shared_ptr<Spool> body;  ///< Only if it is whole.
  /// In its place, with `acceptPartial`: what came before the transfer failed.
  std::shared_ptr<Spool> cutBody;
  std::string checksum;
  bool mayBeCut = false;  ///< Nothing but the closing of the connection marked its end.
  /// What a later request can go on from.
  std::optional<Resumable> partial;
  bool rangeRejected = false;  ///< The partial body is of no use: ask for all of it.
  /// It could neither be held nor paused: ask again once there is this much room.
  std::optional<std::uint64_t> needsRoom;
};

/// Takes in one response on its transport's thread, and posts what it learns to the loop.
class ResponseReader : public ResponseReceiver,
                       public std::enable_shared_from_this<ResponseReader> {
 public:
  struct Terms {
    PlanPtr plan;
    CachePolicy policy;
    std::string url;  ///< After redirects.
    bool maySpill;
    BodyRoom::Share room;
    std::optional<Resumable> resumeFrom;
  };
  /// These run on the loop.
  struct Handlers {
    std::function<void(const JobUpdate&)> onUpdate;
    std::function<void(Response)> onFinished;
    /// Takes the place of both after `cancel`.
    std::function<void(Response)> onAbandoned;
  };

  ResponseReader(const Commons& commons, Storage& storage, Terms terms, Handlers handlers);

  // These four are thread-safe.
  std::stop_token stopToken() const { return stop_.get_token(); }
  void cancel() { stop_.request_stop(); }
  void setDemand(Demand demand);
  /// Spent waiting for room, which is no fault of the server's.
  std::chrono::nanoseconds timePaused() const { return timePaused_.total(); }

 private:
  bool onHead(ResponseHead head) override;
  bool onData(ByteView data) override;
  bool catchUp() override;
  std::optional<SteadyClock::time_point> nextCatchUp() const override;
  bool wantsBody() const override { return body_ != nullptr; }
  void onEnd(Result<void> result) noexcept override;

  void beginBody(const ResponseHead& head, std::shared_ptr<Spool> start);
  /// Cuts off `data` what there is room for. Returns whether it is done with all of it.
  bool take(ByteView& data);
  bool makeRoom(std::size_t bytes);
  void noteRoom(Spool::Room room);
  bool isPaused() const { return room_ != Spool::Room::Made; }
  void conclude(Result<void> result);
  void reportProgress(bool finished);
  void offerPreview();
  void keepPartial();
  void postUpdate(JobUpdate update);

  const Commons& commons_;
  Storage& storage_;
  Terms terms_;
  const Handlers handlers_;
  std::stop_source stop_;
  std::atomic<bool> wantsProgress_ = false;
  std::atomic<bool> wantsPreviews_ = false;
  std::atomic<bool> isBlocking_ = false;
  Stopwatch timePaused_;

  Response response_;
  // Both are null if the response's body is of no interest.
  std::unique_ptr<ContentDecoder> decoder_;
  std::shared_ptr<Spool> body_;
  bool storable_ = false;
  Bytes untaken_;
  Spool::Room room_ = Spool::Room::Made;  // Otherwise it is paused.
  std::uint64_t bytesDiscarded_ = 0;
  Progress progress_;
  std::optional<SteadyClock::time_point> lastProgress_, lastPreview_;
  JpegPreviewer previewer_;
};

}  // namespace triptych::detail

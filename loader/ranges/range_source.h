#pragma once

#include "loader/decode/image_decoder.h"
#include "loader/network/download.h"
#include "loader/ranges/ranged_body.h"

namespace triptych::detail {

/// Gets the excerpt of a file whose download was stopped after its start.
///
/// No thread ever waits for the network. A decoder tries to make the excerpt from the parts that
/// are there, and gives up at the first byte that is not. That part is fetched, and it starts
/// again. Destroying it cancels it. Only for the loop.
class RangeSource {
 public:
  struct Parameters {
    PlanPtr plan;
    CachePolicy policy;
    RedirectChain redirects;  ///< That led to the file.
    Backlog::Share start;     ///< Given up once the start has been looked at.
  };
  struct Handlers {
    std::function<void(StageTimes)> onRequestEnded;
    /// The response's body is the excerpt. `NotCached` means that the file has become another kind
    /// of file. It may destroy the source.
    std::function<void(Result<Response>&&)> onFinished;
  };

  RangeSource(Downloader& downloader, WorkerStage<ImageDecoder>& decodes, Parameters parameters,
              const Response& first, std::uint64_t maxBytes, Demand demand, Handlers handlers);

  void setDemand(const Demand& demand);

 private:
  struct Outcome;

  void tryExcerpt();
  void fetch(const PartialFile::Need& need);
  void finish(Result<Response>&& result);

  Downloader& downloader_;
  WorkerStage<ImageDecoder>& decodes_;
  Parameters parameters_;
  const Sequence askedAt_;
  Demand demand_;
  Handlers handlers_;
  const std::shared_ptr<RangedBody> body_;
  int round_ = 0;
  std::chrono::nanoseconds timeSpent_{};
  Work work_;
  std::unique_ptr<Download> download_;
};

}  // namespace triptych::detail

#pragma once

#include "loader/decode/image_decoder.h"
#include "loader/delivery/callback_dispatcher.h"
#include "loader/network/downloader.h"
#include "loader/pipeline/caches.h"
#include "loader/pipeline/results.h"
#include "loader/ranges/container_rule.h"
#include "loader/runtime/job.h"

namespace triptych::detail {

/// What the loop's tasks and jobs work with: the queues, and the parts of the loader that never
/// wait. It has no way to read the disk or to decode but through a stage. Only for the loop.
struct Pipeline {
  Pipeline(const LoaderContext& loaderContext, const Planner& requestPlanner, Caches& allCaches,
           DiskReader& reader, ImageDecoder& decoder, CallbackDispatcher& dispatcher);

  /// Starts whatever the limits, the backlogs and `paused` allow.
  void dispatch();
  /// Queues the write, and tells the listener when it is done.
  void store(const PlanPtr& plan, PendingEntry entry, Sequence foundAt);

  std::array<ThreadPool*, 5> workerThreads() {
    return {&lookups.threads(), &quickDecodes.threads(), &decodes.threads(),
            &downloader.tokenThreads(), &downloader.proxyThreads()};
  }

  const LoaderContext& context;
  const Planner& planner;
  Caches& caches;
  CallbackDispatcher& callbacks;

  const std::shared_ptr<const StartRule> startRule =
      std::make_shared<ContainerRule>(context.options);
  EventLoop loop{context.loop};
  bool paused = false;
  Downloader downloader{context, loop, caches.disk, caches.resumable};
  WorkerStage<DiskReader> lookups;
  WorkerStage<ImageDecoder> decodes;
  /// For small bodies that are already on disk, so that slow decodes do not hold them up.
  WorkerStage<ImageDecoder> quickDecodes;
  UndecodedBodies undecoded{*this};
  JobTable<ImageResult> imageJobs;
  JobTable<SourceResult> sourceJobs;

 private:
  void releaseScratchOnceIdle();

  std::optional<EventLoop::Timer> writerWatch_;
  ScratchPool& scratch_;
  std::optional<EventLoop::Timer> scratchRelease_;
};

}  // namespace triptych::detail

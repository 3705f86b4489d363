#include "loader/pipeline/image_job.h"

#include "loader/disk/resized_images.h"
#include "loader/http/content_decoder.h"
#include "loader/http/retry_policy.h"
#include "loader/pipeline/previewer.h"

namespace triptych::detail {
namespace {

class ImageJob : public Job<ImageResult> {
 public:
  ImageJob(Pipeline& pipeline, PlanPtr plan, Output output, CachePolicy policy,
           std::optional<SourceResult> file)
      : pipeline_(pipeline),
        plan_(std::move(plan)),
        output_(output),
        policy_(policy),
        source_(std::move(file)) {}

 private:
  using IsUsable = std::function<bool(const Metadata&)>;
  using OnFound = std::function<void(const std::optional<CachedImage>&, Sequence foundAt)>;

  const LoaderOptions& options() const { return pipeline_.context.options; }
  Source diskSource() const {
    return plan_->source.kind == SourceKind::Url ? Source::Disk : Source::Local;
  }

  bool skipsBitmaps() const { return output_ != Output::Bitmap || policy_ == CachePolicy::Reload; }

  Demand demandOfSource() const {
    Demand wanted = demand();
    wanted.wholeBody = output_ == Output::Bytes;
    wanted.picture = !wanted.wholeBody;
    return wanted;
  }

  void start() override {
    if (source_)
      return skipsBitmaps() ? decode() : reuseBitmap(source_->status, [this] { decode(); });
    if (skipsBitmaps()) return askForSource();
    if (const MemoryEntryPtr entry = findInMemory())
      return serveIfFresh(*entry, nextSequence(), Source::Memory, pipeline_.context.now());
    // The thumbnail of a caller's bytes is looked for once their version is known.
    if (!mayHaveResizedEntry(*plan_, options()) || plan_->source.isKeyedBytes())
      return askForSource();
    // Its freshness is as of when it is read, which may be long from now.
    const auto readAt = std::make_shared<TimePoint>();
    findOnDisk(
        [&context = pipeline_.context, policy = policy_, rules = plan_->source.rules,
         readAt](const Metadata& found) {
          return decide(found.freshness, policy, *readAt = context.now(), rules) !=
                 CacheDecision::AskServer;
        },
        [this, readAt](const std::optional<CachedImage>& cached, Sequence foundAt) {
          const bool isCurrent =
              cached &&
              pipeline_.caches.noteStored(plan_->source, cached->metadata->record.version, foundAt);
          isCurrent ? serveIfFresh(*cached, foundAt, diskSource(), *readAt) : askForSource();
        });
  }

  // What a lookup finds is checked when it comes back, so until then nothing can be too old.
  bool isJoinable() const override {
    if (!source_) return !subscription_ || subscription_->isJoinable();
    if (asksAfresh(policy_)) return false;
    return source_->download ? source_->download->isLatest() : isLatest(source_->status);
  }

  bool isLatest(const CacheStatus& status) const {
    return plan_->source.latest->allows(status.metadata->record.version, status.foundAt);
  }

  void onDemandChanged() override {
    work_.setUrgency(demand().rank.urgency);
    if (subscription_) subscription_->setDemand(demandOfSource());
    if (previewer_) previewer_->setDemand(demand());
  }

  MemoryEntryPtr findInMemory() { return pipeline_.caches.memory.find(*plan_); }

  void findOnDisk(IsUsable isUsable, OnFound onFound) {
    using Found = std::pair<Sequence, std::optional<CachedImage>>;
    work_ = pipeline_.lookups.run(
        demand().rank,
        [plan = plan_, isUsable = std::move(isUsable)](DiskReader& disk, const std::stop_token&)
            -> Result<Found> { return Found{nextSequence(), disk.findResized(*plan, isUsable)}; },
        [this, onFound = std::move(onFound)](const Result<Found>& found, StageTimes times) {
          pipeline_.callbacks.report(plan_->source.name, Stage::ResizedLookup, times);
          const auto [foundAt, cached] = found.value_or(Found());
          if (cached && cached->image.bitmap)
            pipeline_.context.counters.bytesReadFromDisk += cached->image.bitmap->byteCount();
          onFound(cached, foundAt);
        });
  }

  /// Otherwise it asks about that version. A job that waits holds no pixels.
  void serveIfFresh(const CachedImage& cached, Sequence foundAt, Source tier, TimePoint now) {
    const Freshness& freshness = cached.metadata->freshness;
    const CacheDecision decision = decide(tier == Source::Memory ? inMemory(freshness) : freshness,
                                          policy_, now, plan_->source.rules);
    if (decision != CacheDecision::AskServer)
      return deliver({cached.image}, {cached.metadata, foundAt, tier, decision});
    stale_ = {cached.metadata, foundAt, tier, CacheDecision::UseStale};
    askForSource();
  }

  void askForSource(std::optional<Error> failure = {}) {
    source_.reset();
    subscription_ = std::make_unique<SourceSubscription>(
        demandOfSource(), [this](const JobUpdate& update) { onSourceUpdate(update); },
        [this](const Result<SourceResult>& result) { onSource(result); });
    joinSourceJob(pipeline_, {plan_, policy_, stale_.metadata, mustDownload_, std::move(failure)},
                  *subscription_);
  }

  void onSource(const Result<SourceResult>& result) {
    previewer_.reset();
    const MetadataPtr& stale = stale_.metadata;
    if (!result) {
      if (!stale || !mayServeDespite(result.error(), stale->freshness, pipeline_.context.now(),
                                     plan_->source.rules))
        return fail(result.error());
      return reuseBitmap(stale_, [this, cause = result.error()] { fail(cause); });
    }
    // The download was shared with loads that could do with less.
    if (output_ == Output::Bytes && result->original.isExcerpt)
      return fail(bodyTooLarge(options().maxBodyBytes));
    source_ = *result;
    const CacheStatus& status = source_->status;
    if (plan_->source.isKeyedBytes() && !skipsBitmaps())
      return reuseBitmap(status, [this] { decode(); });
    if (!stale || source_->download || status.metadata->record.version != stale->record.version)
      return decode();
    if (status.source == Source::Revalidated && mayHaveResizedEntry(*plan_, options()))
      pipeline_.caches.keepOnDisk(plan_->source, resizedEntryFor(*plan_, {{}, status.metadata}),
                                  status.foundAt);
    reuseBitmap(status, [this] { decode(); });
  }

  /// Serves the bitmap of that version, if a tier still has it.
  void reuseBitmap(const CacheStatus& status, std::function<void()> otherwise) {
    const auto serve = [this, status](const DecodedImage& image, Source tier) {
      if (status.source == Source::Revalidated) tier = status.source;
      deliver({image}, {status.metadata, status.foundAt, tier, status.decision});
    };
    const auto isSameVersion = [wanted = status.metadata](const Metadata& found) {
      return found.record.version == wanted->record.version;
    };
    if (const MemoryEntryPtr entry = findInMemory(); entry && isSameVersion(*entry->metadata))
      return serve(entry->image, Source::Memory);
    if (!mayHaveResizedEntry(*plan_, options())) return otherwise();
    findOnDisk(isSameVersion, [this, status, serve, otherwise = std::move(otherwise)](
                                  const std::optional<CachedImage>& cached, Sequence) {
      const bool isUsable = cached && cached->image.bitmap && isLatest(status);
      isUsable ? serve(cached->image, diskSource()) : otherwise();
    });
  }

  void decode() {
    const Original& original = source_->original;
    if (plan_->source.kind == SourceKind::Url && !original.downloaded && !original.stored)
      return downloadAfresh({ErrorKind::NotCached, "the cached image has gone"});

    auto& stage = original.isQuick() ? pipeline_.quickDecodes : pipeline_.decodes;
    work_ = stage.run(
        demand().rank,
        [plan = plan_, output = output_, original = original](ImageDecoder& decoder,
                                                              const std::stop_token& stop) {
          return decoder.decode(*plan, output, original, stop);
        },
        [this](Result<DecodeResult> result, StageTimes times) {
          pipeline_.callbacks.report(plan_->source.name, Stage::Decode, times);
          result ? onDecoded(std::move(*result)) : onDecodeFailed(result.error());
        });
  }

  void onDecoded(DecodeResult decoded) {
    if (decoded.fileHasChanged)
      pipeline_.caches.noteAnswer(plan_->source, std::nullopt, nextSequence(),
                                  Caches::Answer::Confirmation);
    if (!decoded.image.original.partial) {
      store(decoded.image);
    } else if (source_->download) {
      pipeline_.undecoded.remove(*source_->download);
      if (source_->original.mayBeCut && waitToRetryCutBody()) return;
    }
    deliver(std::move(decoded), source_->status);
  }

  void store(const DecodedImage& image) {
    if (source_->download) pipeline_.undecoded.store(*source_->download);
    const CacheStatus& status = source_->status;
    if (!image.bitmap || !mayStore(status.metadata->freshness, policy_) ||
        !isWorthKeepingResized(*plan_, image, options())) {
      return;
    }
    PendingEntry entry = resizedEntryFor(*plan_, {image, status.metadata});
    entry.isNew = !source_->original.stored;
    pipeline_.store(plan_, std::move(entry), status.foundAt);
  }

  void onDecodeFailed(const Error& failure) {
    if (source_->download) pipeline_.undecoded.remove(*source_->download);
    if (source_->original.mayBeCut && failure.kind == ErrorKind::Network)
      return waitToRetryCutBody() ? void() : askForSource(failure);
    failure.kind == ErrorKind::NotCached ? downloadAfresh(failure) : fail(failure);
  }

  /// False if there have been enough tries.
  bool waitToRetryCutBody() {
    const auto delay =
        retryDelay(connectionCut(), cutBodies_++, pipeline_.downloader.jitter(), options().http);
    if (!delay) return false;
    source_.reset();
    retry_.emplace(pipeline_.loop, options().clock->beginWait(*delay), [this] { askForSource(); });
    return true;
  }

  // A broken cache is a miss.
  void downloadAfresh(const Error& cause) {
    if (std::exchange(mustDownload_, true)) return fail(cause);
    stale_ = {};
    askForSource();
  }

  void onSourceUpdate(const JobUpdate& update) {
    if (!demand().progress) return;
    publish({.progress = update.progress});
    if (!update.partial) return;
    if (!previewer_)
      previewer_.emplace(pipeline_, plan_, demand(),
                         [this](const JobUpdate& made) { publish(made); });
    previewer_->update(*update.partial);
  }

  bool isSuspended() const { return demand().rank.urgency == Urgency::Suspended; }

  void deliver(DecodeResult made, const CacheStatus& status) {
    finish(ImageResult{std::move(made), status, isSuspended()});
  }

  void fail(const Error& cause) { finish(plan_->source.failure(cause)); }

  Pipeline& pipeline_;
  const PlanPtr plan_;
  const Output output_;
  const CachePolicy policy_;

  CacheStatus stale_;  // Of a bitmap that a tier had, if there was one that needed confirming.
  bool mustDownload_ = false;
  int cutBodies_ = 0;
  std::optional<EventLoop::Timer> retry_;
  std::optional<Previewer> previewer_;

  std::optional<SourceResult> source_;
  std::unique_ptr<SourceSubscription> subscription_;
  Work work_;
};

}  // namespace

void joinImageJob(Pipeline& pipeline, const PlanPtr& plan, Output output, CachePolicy policy,
                  const std::optional<SourceResult>& file, ImageSubscription& subscription) {
  const SourceSpec& source = plan->source;
  const std::string key =
      concat(static_cast<int>(policy), ' ', source.generation->id, ' ',
             file ? file->status.metadata->record.version : "", ' ', source.sharing, ' ',
             output == Output::Bitmap  ? plan->memoryKey
             : output == Output::Bytes ? "bytes " + source.key
                                       : source.excerptKey(true));
  subscription.join(pipeline.imageJobs, key, [&] {
    return std::make_shared<ImageJob>(pipeline, plan, output, policy, file);
  });
}

}  // namespace triptych::detail

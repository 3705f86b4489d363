#include "loader/pipeline/image_job.h"

#include "codecs/sniff.h"
#include "loader/http/retry_policy.h"

namespace triptych::detail {
namespace {

class ImageJob : public Job<ImageOutcome> {
 public:
  ImageJob(Pipeline& pipeline, PlanPtr plan, Product product, CachePolicy policy,
           std::optional<SourceOutcome> file)
      : pipeline_(pipeline),
        plan_(std::move(plan)),
        product_(product),
        policy_(policy),
        source_(std::move(file)) {}

 private:
  using IsUsable = std::function<bool(const Provenance&)>;
  using OnFound = std::function<void(const std::optional<CachedImage>&, Sequence foundAt)>;

  const LoaderOptions& options() const { return pipeline_.commons.options; }
  bool isLocal() const { return plan_->source.kind != SourceKind::Url; }
  Source diskSource() const { return isLocal() ? Source::Local : Source::Disk; }

  void start() override {
    const bool skipsBitmaps = product_ == Product::Bytes || policy_ == CachePolicy::Reload;
    if (source_)
      return skipsBitmaps ? decode() : reuseBitmap(source_->supply, [this] { decode(); });
    if (skipsBitmaps) return askForSource();
    if (const MemoryEntryPtr entry = findInMemory())
      return consider(*entry, nextSequence(), Source::Memory, pipeline_.commons.now());
    if (!mayHaveResizedEntry(*plan_, options())) return askForSource();
    // Judged as of when it is read, which may be long from now.
    const auto judgedAt = std::make_shared<TimePoint>();
    findOnDisk(
        [&commons = pipeline_.commons, policy = policy_, rules = plan_->source.rules,
         judgedAt](const Provenance& found) {
          return judge(found.freshness, policy, *judgedAt = commons.now(), rules) !=
                 Verdict::AskServer;
        },
        [this, judgedAt](const std::optional<CachedImage>& cached, Sequence foundAt) {
          const bool isCurrent =
              cached && pipeline_.tiers.noteStored(plan_->source,
                                                   cached->provenance->record.version, foundAt);
          isCurrent ? consider(*cached, foundAt, diskSource(), *judgedAt) : askForSource();
        });
  }

  // What a lookup finds is judged when it comes back, so until then nothing can be too old.
  bool isJoinable() const override {
    if (!source_) return !subscription_ || subscription_->isJoinable();
    if (asksAfresh(policy_)) return false;
    return source_->download ? source_->download->arrival().isLatest() : isLatest(source_->supply);
  }

  bool isLatest(const Supply& supply) const {
    return plan_->source.latest->allows(supply.provenance->record.version, supply.foundAt);
  }

  void onDemandChanged() override {
    work_.setUrgency(demand().standing.urgency);
    if (subscription_) subscription_->setDemand(demand());
  }

  MemoryEntryPtr findInMemory() { return pipeline_.memories.images.find(*plan_); }

  void findOnDisk(IsUsable isUsable, OnFound onFound) {
    using Found = std::pair<Sequence, std::optional<CachedImage>>;
    work_ = pipeline_.lookups.run(
        demand().standing,
        [plan = plan_, isUsable = std::move(isUsable)](DiskReaders& disk, const std::stop_token&)
            -> Result<Found> { return Found{nextSequence(), disk.resized.find(*plan, isUsable)}; },
        [this, onFound = std::move(onFound)](const Result<Found>& found, StageTimes times) {
          pipeline_.courier.report(plan_->source, Stage::ResizedLookup, times);
          const auto [foundAt, cached] = found.value_or(Found());
          if (cached && cached->image.bitmap)
            pipeline_.commons.counters->bytesReadFromDisk += cached->image.bitmap->byteCount();
          onFound(cached, foundAt);
        });
  }

  /// Serves the bitmap, or asks about its version. A job that waits holds no pixels.
  void consider(const CachedImage& cached, Sequence foundAt, Source tier, TimePoint now) {
    const Freshness& freshness = cached.provenance->freshness;
    const Verdict verdict = judge(tier == Source::Memory ? inMemory(freshness) : freshness, policy_,
                                  now, plan_->source.rules);
    if (verdict != Verdict::AskServer)
      return deliver({supplyFromCache(cached.provenance, foundAt, tier, verdict), cached.image});
    known_ = cached.provenance;
    knownAt_ = foundAt;
    askForSource();
  }

  void askForSource(std::optional<Error> failure = {}) {
    source_.reset();
    subscription_ = std::make_unique<SourceSubscription>(
        demand(), [this](const JobUpdate& update) { onSourceUpdate(update); },
        [this](const Result<SourceOutcome>& result) { onSource(result); });
    joinSourceJob(pipeline_, {plan_, policy_, known_, mustDownload_, std::move(failure)},
                  *subscription_);
  }

  void onSource(const Result<SourceOutcome>& result) {
    previewWork_ = {};
    nextPreview_.reset();
    if (!result) {
      if (!known_ || !mayServeDespite(result.error(), known_->freshness, pipeline_.commons.now(),
                                      plan_->source.rules))
        return fail(result.error());
      return reuseBitmap(supplyFromCache(known_, knownAt_, Source::Disk, Verdict::UseStale),
                         [this, cause = result.error()] { fail(cause); });
    }
    source_ = *result;
    const Supply& supply = source_->supply;
    if (!known_ || source_->download || supply.provenance->record.version != known_->record.version)
      return decode();
    if (supply.source == Source::Revalidated && mayHaveResizedEntry(*plan_, options()))
      pipeline_.tiers.keepOnDisk(plan_->source, resizedEntryFor(*plan_, {{}, supply.provenance}),
                                 supply.foundAt);
    reuseBitmap(supply, [this] { decode(); });
  }

  /// Serves the bitmap of `supply`'s version, if a tier still has it.
  void reuseBitmap(const Supply& supply, std::function<void()> otherwise) {
    const auto serve = [this, supply](const DecodedImage& image, Source tier) {
      ImageOutcome outcome{supply, image};
      if (supply.source != Source::Revalidated) outcome.supply.source = tier;
      deliver(std::move(outcome));
    };
    const auto isSameVersion = [wanted = supply.provenance](const Provenance& found) {
      return found.record.version == wanted->record.version;
    };
    if (const MemoryEntryPtr entry = findInMemory(); entry && isSameVersion(*entry->provenance))
      return serve(entry->image, Source::Memory);
    if (!mayHaveResizedEntry(*plan_, options())) return otherwise();
    findOnDisk(isSameVersion, [this, supply, serve, otherwise = std::move(otherwise)](
                                  const std::optional<CachedImage>& cached, Sequence) {
      const bool isUsable = cached && cached->image.bitmap && isLatest(supply);
      isUsable ? serve(cached->image, diskSource()) : otherwise();
    });
  }

  void decode() {
    if (!source_->original)
      return downloadAfresh({ErrorKind::NotCached, "the cached image has gone"});
    const Original& original = *source_->original;
    auto& stage = Workshop::isQuick(original) ? pipeline_.quickDecodes : pipeline_.decodes;
    work_ = stage.run(
        demand().standing,
        [plan = plan_, product = product_, original = original](Workshop& workshop,
                                                                const std::stop_token& stop) {
          return workshop.make(*plan, product, original, stop);
        },
        [this](Result<ImageOutcome> result, StageTimes times) {
          pipeline_.courier.report(plan_->source, Stage::Decode, times);
          result ? onDecoded(std::move(*result)) : onDecodeFailed(result.error());
        });
  }

  void onDecoded(ImageOutcome outcome) {
    outcome.supply = source_->supply;
    if (outcome.fileHasChanged)
      pipeline_.tiers.noteAnswer(plan_->source, std::nullopt, nextSequence(),
                                 Tiers::Answer::Confirmation);
    if (!outcome.image.original.partial) {
      storeBehind(outcome);
    } else if (source_->download) {
      source_->download->abandon();
      if (source_->download->arrival().mayBeCut && waitToRetryCutBody()) return;
    }
    deliver(std::move(outcome));
  }

  void storeBehind(const ImageOutcome& outcome) {
    if (source_->download) source_->download->store();
    const ProvenancePtr& provenance = outcome.supply.provenance;
    if (!outcome.image.bitmap || !mayStore(provenance->freshness, policy_) ||
        !isWorthKeepingResized(*plan_, outcome.image, options())) {
      return;
    }
    PendingEntry entry = resizedEntryFor(*plan_, {outcome.image, provenance});
    entry.isNew = !std::holds_alternative<StoredResponse>(*source_->original);
    pipeline_.store(plan_, std::move(entry), outcome.supply.foundAt);
  }

  void onDecodeFailed(const Error& failure) {
    if (source_->download) source_->download->abandon();
    if (source_->download && showsCut(source_->download->arrival(), failure))
      return waitToRetryCutBody() ? void() : askForSource(cutConnection());
    failure.kind == ErrorKind::NotCached ? downloadAfresh(failure) : fail(failure);
  }

  static bool showsCut(const Arrival& arrival, const Error& failure) {
    if (!arrival.mayBeCut) return false;
    bool isCut = failure.kind == ErrorKind::Corrupt && contains(failure.message, "cut short");
    arrival.body->peek([&](ByteView body) { isCut |= endsWithinSignature(body); });
    return isCut;
  }

  static Error cutConnection() {
    return {ErrorKind::Network, "the connection closed, and the image is cut short"};
  }

  /// False if there have been enough tries.
  bool waitToRetryCutBody() {
    const auto delay =
        retryDelay(cutConnection(), cutBodies_++, pipeline_.jitter(), options().http);
    if (!delay) return false;
    source_.reset();
    retry_.emplace(pipeline_.loop, options().clock->beginWait(*delay), [this] { askForSource(); });
    return true;
  }

  // A broken cache is a miss.
  void downloadAfresh(const Error& cause) {
    if (std::exchange(mustDownload_, true)) return fail(cause);
    known_.reset();
    askForSource();
  }

  void onSourceUpdate(const JobUpdate& update) {
    if (update.progress) publish({.progress = update.progress});
    if (!update.partialJpeg || !demand().previews || isHeld()) return;
    nextPreview_ = update.partialJpeg;
    if (!previewing_) decodeNextPreview();
  }

  // One at a time, and only the latest, so that previews cannot pile up behind a slow decoder.
  void decodeNextPreview() {
    previewing_ = nextPreview_ != nullptr;
    if (!previewing_) return;
    previewWork_ = pipeline_.decodes.run(
        {Urgency::Low, demand().standing.seniority},
        [plan = plan_, jpeg = std::exchange(nextPreview_, nullptr)](Workshop& workshop,
                                                                    const std::stop_token& stop) {
          return workshop.decode(*jpeg, plan->rendition, stop);
        },
        [this](const Result<DecodedImage>& preview, StageTimes) {
          if (preview) publish({.preview = preview->bitmap});
          decodeNextPreview();
        });
  }

  bool isHeld() const { return demand().standing.urgency == Urgency::Held; }

  void deliver(ImageOutcome outcome) {
    outcome.wasHeld = isHeld();
    outcome.finalUrl = outcome.supply.provenance->record.finalUrl;
    finish(std::move(outcome));
  }

  void fail(const Error& cause) { finish(plan_->source.failure(cause)); }

  Pipeline& pipeline_;
  const PlanPtr plan_;
  const Product product_;
  const CachePolicy policy_;

  ProvenancePtr known_;  // Of a bitmap that a tier had, but that needed confirming.
  Sequence knownAt_ = 0;
  bool mustDownload_ = false;
  int cutBodies_ = 0;
  std::optional<EventLoop::Timer> retry_;
  std::shared_ptr<const Bytes> nextPreview_;
  bool previewing_ = false;

  std::optional<SourceOutcome> source_;
  std::unique_ptr<SourceSubscription> subscription_;
  Work work_, previewWork_;
};

}  // namespace

void joinImageJob(Pipeline& pipeline, const PlanPtr& plan, Product product, CachePolicy policy,
                  const std::optional<SourceOutcome>& file, ImageSubscription& subscription) {
  const SourceSpec& source = plan->source;
  const std::string key =
      concat(static_cast<int>(policy), ' ', source.generation->id, ' ',
             file ? file->supply.provenance->record.version : source.negotiation, ' ',
             product == Product::Bytes ? "bytes " + source.key : plan->memoryKey);
  subscription.join(pipeline.imageJobs, key, [&] {
    return std::make_shared<ImageJob>(pipeline, plan, product, policy, file);
  });
}

}  // namespace triptych::detail

#include "loader/pipeline/image_job.h"

#include "loader/http/stored_headers.h"
#include "loader/pipeline/decode_step.h"
#include "loader/pipeline/source_job.h"

namespace triptych::detail {
namespace {

class ImageJob : public Job<ImageOutcome> {
 public:
  ImageJob(Context& context, PlanPtr plan, Product product, CachePolicy policy)
      : context_(context), plan_(std::move(plan)), product_(product), policy_(policy) {}

 private:
  void start() override {
    if (product_ == Product::Bytes || policy_ == CachePolicy::Reload) return askForSource();
    const MemoryEntryPtr entry = context_.tiers.memory.get(plan_->memoryKey);
    if (entry && matchesVary(entry->provenance->record, plan_->source.headers))
      return consider(*entry, Source::Memory);
    if (context_.tiers.resized.appliesTo(*plan_)) return lookUpResized();
    askForSource();
  }

  void onDemandChanged() override {
    work_.setUrgency(demand().urgency);
    if (source_) source_->setDemand(demand());
  }

  void lookUpResized() {
    using Found = Result<std::optional<CachedImage>>;
    work_ = context_.lookups.run(
        demand().urgency,
        [&resized = context_.tiers.resized, plan = plan_](const std::stop_token&) -> Found {
          return resized.find(*plan);
        },
        [this](const Found& found, StageTimes times) {
          context_.report(plan_->source, Stage::ResizedLookup, times);
          const std::optional<CachedImage> cached = found.value_or(std::nullopt);
          if (!cached) return askForSource();
          context_.counters->bytesReadFromDisk += cached->image.bitmap->byteCount();
          consider(*cached, isLocal() ? Source::Local : Source::Disk);
        });
  }

  /// Serves the bitmap, or holds on to it in case the source turns out to be unchanged.
  void consider(const CachedImage& cached, Source tier) {
    held_ = cached;
    heldIn_ = tier;
    // A file costs no network, so even a cache-only request checks it.
    const bool checksFile = isLocal() && policy_ == CachePolicy::CacheOnly;
    const Verdict verdict = judge(cached.provenance->freshness,
                                  checksFile ? CachePolicy::Default : policy_, context_.now());
    if (verdict == Verdict::AskServer) return askForSource();
    finishWithHeld(supplyFromCache(cached.provenance, tier, verdict));
  }

  void askForSource() {
    source_ = std::make_unique<SourceSubscription>(
        demand(), [this](const JobUpdate& update) { onSourceUpdate(update); },
        [this](const Result<SourceOutcome>& result) { onSource(result); });
    joinSourceJob(context_, {plan_, policy_, held_.provenance, mustDownload_}, *source_);
  }

  void onSource(const Result<SourceOutcome>& result) {
    previewWork_ = {};
    const ProvenancePtr& held = held_.provenance;
    if (!result) {
      if (!held || !mayServeDespite(result.error(), held->freshness, context_.now()))
        return fail(result.error());
      return finishWithHeld(supplyFromCache(held, heldIn_, Verdict::UseStale));
    }
    const ProvenancePtr& current = result->supply.provenance;
    if (held && current && current->record.version == held->record.version)
      return reuseHeld(result->supply);
    if (!result->body) return downloadAfresh({ErrorKind::NotCached, "the cached image has gone"});
    decode(*result);
  }

  void reuseHeld(Supply supply) {
    if (supply.source != Source::Revalidated) {
      supply.source = heldIn_;
      return finishWithHeld(supply);
    }
    if (!context_.tiers.resized.appliesTo(*plan_)) return finishWithHeld(supply);
    work_ = context_.lookups.run(
        demand().urgency,
        [&resized = context_.tiers.resized, plan = plan_,
         confirmed = supply.provenance](const std::stop_token&) {
          resized.updateRecord(*plan, *confirmed);
          return Result<void>();
        },
        [this, supply](const Result<void>&, StageTimes) { finishWithHeld(supply); });
  }

  void decode(const SourceOutcome& source) {
    held_ = {};
    // Captured as `order = order`, which is not const and so moves, leaving no copy on the worker.
    const DecodeOrder order{plan_, product_, policy_, source};
    WorkerStage& stage = source.body->isQuick() ? context_.quickDecodes : context_.decodes;
    work_ = stage.run(
        demand().urgency,
        [&context = context_, order = order](const std::stop_token& stop) {
          return readAndDecode(context, order, stop);
        },
        [this, order = order](const Result<ImageOutcome>& result, StageTimes times) {
          context_.report(plan_->source, Stage::Decode, times);
          if (result) return storeAndFinish(order, *result);
          if (result.error().kind == ErrorKind::NotCached) return downloadAfresh(result.error());
          fail(result.error());
        });
  }

  void storeAndFinish(const DecodeOrder& order, const ImageOutcome& outcome) {
    if (!hasAnythingToStore(context_, order, outcome)) return finish(outcome);
    work_ = context_.writes.run(
        demand().urgency,
        [&context = context_, order = order, outcome = outcome](const std::stop_token&) {
          store(context, order, outcome);
          return Result<void>();
        },
        [this, outcome = outcome](const Result<void>&, StageTimes times) {
          context_.report(plan_->source, Stage::Store, times);
          finish(outcome);
        });
  }

  // A broken cache is a miss.
  void downloadAfresh(const Error& cause) {
    if (std::exchange(mustDownload_, true)) return fail(cause);
    askForSource();
  }

  void onSourceUpdate(const JobUpdate& update) {
    if (update.progress) publish({.progress = update.progress});
    if (!update.partialJpeg || !demand().previews) return;
    nextPreview_ = update.partialJpeg;
    if (!previewing_) decodeNextPreview();
  }

  // One at a time, and only the latest, so that previews cannot pile up behind a slow decoder.
  void decodeNextPreview() {
    previewing_ = nextPreview_ != nullptr;
    if (!previewing_) return;
    previewWork_ = context_.decodes.run(
        Urgency::Low,
        [&context = context_, plan = plan_,
         jpeg = std::exchange(nextPreview_, nullptr)](const std::stop_token& stop) {
          return decodeWithinBudget(context, *jpeg, plan->rendition, stop);
        },
        [this](const Result<DecodedImage>& preview, StageTimes) {
          if (preview) publish({.preview = preview->bitmap});
          decodeNextPreview();
        });
  }

  void finishWithHeld(const Supply& supply) {
    finish(ImageOutcome{
        supply, held_.image, nullptr,
        heldIn_ == Source::Memory ? nullptr : context_.undelivered.add(bytesHeldBy(held_.image))});
  }

  void fail(const Error& cause) { finish(plan_->source.failure(cause)); }
  bool isLocal() const { return plan_->source.kind != SourceKind::Url; }

  Context& context_;
  const PlanPtr plan_;
  const Product product_;
  const CachePolicy policy_;

  CachedImage held_;  // Empty unless a tier had a bitmap.
  Source heldIn_ = Source::Memory;
  bool mustDownload_ = false;
  std::shared_ptr<const Bytes> nextPreview_;
  bool previewing_ = false;

  std::unique_ptr<SourceSubscription> source_;
  WorkerStage::Work work_, previewWork_;
};

}  // namespace

void joinImageJob(Context& context, const PlanPtr& plan, Product product, CachePolicy policy,
                  ImageSubscription& subscription) {
  const std::string key =
      concat(static_cast<int>(policy), ' ', plan->source.negotiation, ' ',
             product == Product::Bytes ? "bytes " + plan->source.key : plan->memoryKey);
  subscription.join(context.imageJobs, key,
                    [&] { return std::make_shared<ImageJob>(context, plan, product, policy); });
}

}  // namespace triptych::detail

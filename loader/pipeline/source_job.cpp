#include "loader/pipeline/source_job.h"

#include "loader/http/stored_headers.h"
#include "loader/pipeline/source_body.h"

namespace triptych::detail {
namespace {

class SourceJob : public Job<SourceOutcome> {
 public:
  SourceJob(Context& context, SourceQuery query, std::string key)
      : context_(context), query_(std::move(query)), key_(std::move(key)) {}

 private:
  const SourceSpec& source() const { return query_.plan->source; }

  void start() override {
    if (source().kind != SourceKind::Url) return examineLocal();
    const std::weak_ptr<SourceBody>* recent = context_.uncommitted.find(key_);
    if (auto body = recent ? recent->lock() : nullptr; body && body->awaitsVerdict()) {
      return finishWithDownload(std::move(body));
    }
    if (query_.mustDownload || !context_.tiers.disk.enabled()) return askServer();
    lookUp();
  }

  void onDemandChanged() override {
    work_.setUrgency(demand().urgency);
    if (download_) download_->setDemand(demand());
  }

  void examineLocal() {
    work_ = context_.lookups.run(
        demand().urgency,
        [&context = context_, plan = query_.plan](const std::stop_token&) {
          return examineLocalSource(context, plan->source);
        },
        [this](const Result<ProvenancePtr>& found, StageTimes times) {
          context_.report(source(), Stage::SourceLookup, times);
          if (!found) return finish(found.error());
          const Supply supply{*found, Source::Local};
          finish(SourceOutcome{supply, localBody(context_, query_.plan, *found)});
        });
  }

  void lookUp() {
    using Found = Result<std::optional<StoredResponse>>;
    work_ = context_.lookups.run(
        demand().urgency,
        [&originals = context_.tiers.originals, plan = query_.plan](
            const std::stop_token&) -> Found { return originals.find(plan->source); },
        [this](Found found, StageTimes times) {
          context_.report(source(), Stage::SourceLookup, times);
          if (found) stored_ = std::move(*found);
          if (!stored_) return askServer();
          known_ = context_.provenanceOf(stored_->record);
          const Verdict verdict = judge(known_->freshness, query_.policy, context_.now());
          if (verdict == Verdict::AskServer) return askServer();
          finishWithStored(supplyFromCache(known_, Source::Disk, verdict));
        });
  }

  void askServer() {
    if (query_.policy == CachePolicy::CacheOnly)
      return finish(Error{ErrorKind::NotCached, "the image is not in the cache"});
    const bool insists =
        query_.policy == CachePolicy::Reload || query_.policy == CachePolicy::Revalidate;
    const std::optional<KnownAbsence> absence =
        insists ? std::nullopt : context_.tiers.absences.get(source().key);
    if (absence && context_.now() < absence->until) return finish(absence->error);

    if (!known_) known_ = query_.held;
    const bool conditional = query_.policy != CachePolicy::Reload && !query_.mustDownload &&
                             known_ && !known_->freshness.noStore;
    download_ = std::make_unique<Download>(
        context_, query_.plan, query_.policy, conditional ? known_ : nullptr, demand(),
        Download::Handlers{[this](const JobUpdate& update) { publish(update); },
                           [this](Result<Downloaded> result) { onDownloaded(std::move(result)); }});
  }

  void onDownloaded(Result<Downloaded> result) {
    if (!result) return onDownloadFailed(result.error());
    if (result->record.status == 304) return onNotModified(result->record);
    std::shared_ptr<SourceBody> body =
        downloadedBody(context_, query_.plan, query_.policy, std::move(*result),
                       known_ ? known_->record.version : "");
    context_.uncommitted.put(key_, body);
    finishWithDownload(std::move(body));
  }

  void onDownloadFailed(const Error& failure) {
    const bool standsIn = stored_ && query_.policy != CachePolicy::Reload &&
                          mayServeDespite(failure, known_->freshness, context_.now());
    if (!standsIn) return finish(failure);
    finishWithStored(supplyFromCache(known_, Source::Disk, Verdict::UseStale));
  }

  void onNotModified(const ResponseRecord& response) {
    ResponseRecord record = known_->record;
    record.headers = updatedHeaders(std::move(record.headers), response.headers);
    record.varied = variedHeaders(record.headers, source().headers);
    record.sent = response.sent;
    record.received = response.received;
    record.redirectLifetime = response.redirectLifetime;
    const Supply supply{context_.provenanceOf(record), Source::Revalidated};
    if (!stored_) return finish(SourceOutcome{supply, nullptr});

    stored_->record = std::move(record);
    work_ = context_.lookups.run(
        demand().urgency,
        [&originals = context_.tiers.originals, stored = *stored_](const std::stop_token&) {
          originals.update(stored);
          return Result<void>();
        },
        [this, supply](const Result<void>&, StageTimes) { finishWithStored(supply); });
  }

  // Its provenance needs the body's checksum, which is work for a decoder's thread.
  void finishWithDownload(std::shared_ptr<SourceBody> body) {
    const Supply supply{nullptr, Source::Network};
    finish(SourceOutcome{supply, std::move(body)});
  }

  void finishWithStored(const Supply& supply) {
    finish(
        SourceOutcome{supply, storedBody(context_, std::move(stored_.value()), supply.provenance)});
  }

  Context& context_;
  const SourceQuery query_;
  const std::string key_;
  std::optional<StoredResponse> stored_;
  ProvenancePtr known_;  // Of `stored_`, or failing that of the asker's bitmap.
  WorkerStage::Work work_;
  std::unique_ptr<Download> download_;
};

}  // namespace

void joinSourceJob(Context& context, SourceQuery query, SourceSubscription& subscription) {
  const SourceSpec& source = query.plan->source;
  const std::string key = concat(static_cast<int>(query.policy), query.mustDownload ? '!' : ' ',
                                 source.negotiation, ' ', source.key);
  subscription.join(context.sourceJobs, key,
                    [&] { return std::make_shared<SourceJob>(context, std::move(query), key); });
}

}  // namespace triptych::detail

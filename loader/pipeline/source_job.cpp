#include "loader/pipeline/source_job.h"

#include "loader/http/stored_headers.h"
#include "loader/pipeline/download.h"
#include "loader/pipeline/local_source.h"

namespace triptych::detail {
namespace {

class SourceJob : public Job<SourceOutcome> {
 public:
  SourceJob(Pipeline& pipeline, SourceQuery query)
      : pipeline_(pipeline), query_(std::move(query)) {}

 private:
  const SourceSpec& source() const { return query_.plan->source; }
  const Commons& commons() const { return pipeline_.commons; }

  void start() override {
    if (source().kind == SourceKind::File) return examineFile();
    if (source().kind != SourceKind::Url) return finishWithConstant();
    if (query_.mustDownload) return askServer();
    if (auto arrived = pipeline_.arrivals.find(source(), query_.policy))
      return finishWithDownload(std::move(arrived));
    if (commons().options.diskCacheBytes == 0) return askServer();
    lookUp();
  }

  void onDemandChanged() override {
    work_.setUrgency(demand().standing.urgency);
    if (download_) download_->setDemand(demand());
  }

  // A file is examined for each load.
  bool isJoinable() const override {
    if (source().kind == SourceKind::File) return false;
    const std::optional<Sequence> askedAt = download_ ? download_->askedAt() : std::nullopt;
    return !askedAt ||
           (!asksAfresh(query_.policy) && !source().latest->hasNewerAnswerThan(*askedAt));
  }

  void examineFile() {
    using Examined = std::pair<Sequence, std::optional<FileStatus>>;
    work_ = pipeline_.lookups.run(
        demand().standing,
        [plan = query_.plan](DiskReaders& disk, const std::stop_token&) -> Result<Examined> {
          return Examined{nextSequence(), disk.files.status(plan->source.path)};
        },
        [this](const Result<Examined>& examined, StageTimes times) {
          pipeline_.courier.report(source(), Stage::SourceLookup, times);
          examined ? onFileExamined(examined->second, examined->first) : finish(examined.error());
        });
  }

  void onFileExamined(const std::optional<FileStatus>& file, Sequence askedAt) {
    pipeline_.tiers.noteAnswer(source(), file ? std::optional(versionOf(*file)) : std::nullopt,
                               askedAt, Tiers::Answer::Confirmation);
    if (!file) return finish(noSuchFile());
    finish(SourceOutcome{{fileProvenance(source(), *file), askedAt, Source::Local},
                         LocalOriginal{file}});
  }

  void finishWithConstant() {
    const Supply supply{constantProvenance(source()), nextSequence(), Source::Local};
    if (asksAfresh(query_.policy) && !source().ownSubject.empty())
      pipeline_.tiers.noteAnswer(source(), supply.provenance->record.version, supply.foundAt,
                                 Tiers::Answer::Body);
    finish(SourceOutcome{supply, LocalOriginal{}});
  }

  void lookUp() {
    using Found = std::pair<Sequence, std::optional<StoredResponse>>;
    work_ = pipeline_.lookups.run(
        demand().standing,
        [plan = query_.plan](DiskReaders& disk, const std::stop_token&) -> Result<Found> {
          return Found{nextSequence(), disk.originals.find(plan->source)};
        },
        [this](Result<Found> found, StageTimes times) {
          pipeline_.courier.report(source(), Stage::SourceLookup, times);
          if (found) std::tie(storedAt_, stored_) = std::move(*found);
          onLookedUp();
        });
  }

  void onLookedUp() {
    if (!stored_) return askServer();
    if (!pipeline_.tiers.noteStored(source(), stored_->record.version, storedAt_)) {
      stored_.reset();
      return lookUp();
    }
    known_ = commons().provenanceOf(stored_->record);
    const Verdict verdict =
        judge(known_->freshness, query_.policy, commons().now(), source().rules);
    if (verdict == Verdict::AskServer) return askServer();
    finishWithStored(supplyFromCache(known_, storedAt_, Source::Disk, verdict));
  }

  void askServer() {
    if (query_.failure) return onDownloadFailed(*query_.failure);
    if (query_.policy == CachePolicy::CacheOnly || source().rules.onlyIfCached)
      return finish(Error{ErrorKind::NotCached, "the image is not in the cache"});
    const bool insists = asksAfresh(query_.policy) || source().rules.noCache;
    const std::optional<KnownFailure> failure =
        insists ? std::nullopt : pipeline_.memories.failures.get(source().key);
    if (failure && commons().now() < failure->until) return onDownloadFailed(failure->error);

    if (!known_) known_ = query_.held;
    // What others have cached is neither used nor replaced.
    if (source().rules.noStore) {
      known_.reset();
      stored_.reset();
    }
    const bool conditional = query_.policy != CachePolicy::Reload && !query_.mustDownload &&
                             known_ && !known_->freshness.noStore;
    download_ = std::make_unique<Download>(
        pipeline_,
        Download::Terms{query_.plan, query_.policy, known_, conditional, !query_.mustDownload},
        demand(),
        Download::Handlers{[this](const JobUpdate& update) { publish(update); },
                           [this](Result<Downloaded>&& result) { onDownloaded(result); }});
  }

  void onDownloaded(Result<Downloaded>& result) {
    if (!result) return onDownloadFailed(result.error());
    if (!result->arrival) return onNotModified(result->notModified);
    finishWithDownload(std::move(result->arrival));
  }

  void onDownloadFailed(const Error& failure) {
    const bool standsIn =
        stored_ && query_.policy != CachePolicy::Reload &&
        source().latest->allows(stored_->record.version, storedAt_) &&
        mayServeDespite(failure, known_->freshness, commons().now(), source().rules);
    if (!standsIn) return finish(failure);
    finishWithStored(supplyFromCache(known_, storedAt_, Source::Disk, Verdict::UseStale));
  }

  void onNotModified(const ResponseRecord& response) {
    ResponseRecord record = known_->record;
    record.headers = updatedHeaders(std::move(record.headers), response.headers);
    record.varied = variedHeaders(record.headers, source().headers);
    record.sent = response.sent;
    record.received = response.received;
    record.redirectLifetime = response.redirectLifetime;
    record.redirectIsTemporary = response.redirectIsTemporary;
    record.finalUrl = response.finalUrl;
    const Supply supply{commons().provenanceOf(record), download_->askedAt().value(),
                        Source::Revalidated};
    pipeline_.tiers.noteAnswer(source(), record.version, supply.foundAt,
                               Tiers::Answer::Confirmation);
    if (!stored_) return finish(SourceOutcome{supply, std::nullopt});
    EntryId id{Tier::Http, stored_->entryName};
    pipeline_.tiers.keepOnDisk(source(), {std::move(id), std::move(record)}, supply.foundAt);
    finishWithStored(supply);
  }

  void finishWithDownload(Arrivals::ClaimPtr download) {
    const Arrival& arrival = download->arrival();
    const Supply supply{arrival.provenance, arrival.askedAt, Source::Network};
    finish(SourceOutcome{supply, arrival.body, std::move(download)});
  }

  void finishWithStored(const Supply& supply) {
    finish(SourceOutcome{supply, std::move(stored_.value())});
  }

  Pipeline& pipeline_;
  const SourceQuery query_;
  std::optional<StoredResponse> stored_;
  Sequence storedAt_ = 0;
  ProvenancePtr known_;  // Of `stored_`, or failing that of the asker's bitmap.
  Work work_;
  std::unique_ptr<Download> download_;
};

}  // namespace

void joinSourceJob(Pipeline& pipeline, SourceQuery query, SourceSubscription& subscription) {
  const SourceSpec& source = query.plan->source;
  const std::string key = concat(static_cast<int>(query.policy), query.mustDownload ? '!' : ' ',
                                 query.failure ? '?' : ' ', source.generation->id, ' ',
                                 source.negotiation, ' ', source.key);
  subscription.join(pipeline.sourceJobs, key,
                    [&] { return std::make_shared<SourceJob>(pipeline, std::move(query)); });
}

}  // namespace triptych::detail

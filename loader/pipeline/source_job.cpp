#include "loader/pipeline/source_job.h"

#include "loader/decode/local_source.h"
#include "loader/http/stored_headers.h"
#include "loader/network/download.h"
#include "loader/ranges/range_source.h"

namespace triptych::detail {
namespace {

class SourceJob : public Job<SourceResult> {
 public:
  SourceJob(Pipeline& pipeline, SourceQuery query)
      : pipeline_(pipeline), query_(std::move(query)) {}

 private:
  const SourceSpec& source() const { return query_.plan->source; }
  const LoaderContext& context() const { return pipeline_.context; }

  void start() override {
    if (source().kind == SourceKind::File) return examineFile();
    if (source().isKeyedBytes() && source().usesDisk) return examineBytes();
    if (source().kind != SourceKind::Url)
      return finishWithConstant(source().replacedKey, nextSequence());
    if (source().given) return finishWithGiven();
    if (query_.mustDownload) return askServer();
    if (UndecodedBodyPtr body =
            pipeline_.undecoded.find(source(), query_.policy, demand().wholeBody))
      return finishWithDownload(std::move(body));
    if (!source().usesDisk) return askServer();
    lookUp();
  }

  void onDemandChanged() override {
    work_.setUrgency(demand().rank.urgency);
    if (download_) download_->setDemand(demand());
    if (ranges_) ranges_->setDemand(demand());
  }

  bool canMeet(const Demand& wanted) const override {
    return !wanted.wholeBody || (!ranges_ && !hasStoredExcerpt());
  }

  bool hasStoredExcerpt() const { return stored_ && stored_->record.status == kExcerptStatus; }

  // A file is examined for each load.
  bool isJoinable() const override {
    if (source().kind == SourceKind::File) return false;
    const std::optional<Sequence> askedAt = download_ ? download_->askedAt() : examinedAt_;
    return !askedAt ||
           (!asksAfresh(query_.policy) && !source().latest->hasNewerAnswerThan(*askedAt));
  }

  void examineFile() {
    using Examined = std::pair<Sequence, std::optional<FileStatus>>;
    work_ = pipeline_.lookups.run(
        demand().rank,
        [plan = query_.plan](DiskReader& disk, const std::stop_token&) -> Result<Examined> {
          return Examined{nextSequence(), disk.files().status(plan->source.path)};
        },
        [this](const Result<Examined>& examined, StageTimes times) {
          pipeline_.callbacks.report(source().name, Stage::SourceLookup, times);
          examined ? onFileExamined(examined->second, examined->first) : finish(examined.error());
        });
  }

  void onFileExamined(const std::optional<FileStatus>& file, Sequence askedAt) {
    pipeline_.caches.noteAnswer(source(), file ? std::optional(versionOf(*file)) : std::nullopt,
                                askedAt, Caches::Answer::Confirmation);
    if (!file) return finish(noSuchFile());
    finish(SourceResult{{fileMetadata(source(), *file, context().options), askedAt, Source::Local},
                        {.file = file}});
  }

  // A key outlives the program, which may have other bytes for it next time.
  void examineBytes() {
    examinedAt_ = nextSequence();
    work_ = pipeline_.lookups.run(
        demand().rank,
        [bytes = source().bytes](DiskReader&, const std::stop_token&) -> Result<std::string> {
          return versionOf(*bytes);
        },
        [this](const Result<std::string>& sum, StageTimes times) {
          pipeline_.callbacks.report(source().name, Stage::SourceLookup, times);
          sum ? finishWithConstant(*sum, *examinedAt_) : finish(sum.error());
        });
  }

  void finishWithGiven() {
    Response response = responseFrom(source(), context().now());
    const UndecodedBodyPtr body =
        pipeline_.undecoded.add(query_.plan, query_.policy, false, std::move(response));
    finish(SourceResult{{body->metadata, body->askedAt, Source::Local}, {body->bytes}, body});
  }

  void finishWithConstant(std::string_view contents, Sequence askedAt) {
    const CacheStatus status{constantMetadata(source(), contents), askedAt, Source::Local};
    if (asksAfresh(query_.policy) && !source().replacedKey.empty())
      pipeline_.caches.noteAnswer(source(), status.metadata->record.version, status.foundAt,
                                  Caches::Answer::Body);
    finish(SourceResult{status});
  }

  void lookUp() {
    using Found = std::pair<Sequence, std::optional<StoredEntry>>;
    work_ = pipeline_.lookups.run(
        demand().rank,
        [plan = query_.plan](DiskReader& disk, const std::stop_token&) -> Result<Found> {
          return Found{nextSequence(), disk.findOriginalOrExcerpt(plan->source)};
        },
        [this](Result<Found> found, StageTimes times) {
          pipeline_.callbacks.report(source().name, Stage::SourceLookup, times);
          if (found) std::tie(storedAt_, stored_) = std::move(*found);
          onLookedUp();
        });
  }

  void onLookedUp() {
    if (hasStoredExcerpt() && demand().wholeBody) stored_.reset();
    if (!stored_) return askServer();
    if (!pipeline_.caches.noteStored(source(), stored_->record.version, storedAt_)) {
      stored_.reset();
      return lookUp();
    }
    cached_ = makeMetadata(stored_->record, context().options);
    const CacheDecision decision =
        decide(cached_->freshness, query_.policy, context().now(), source().rules);
    if (decision == CacheDecision::AskServer) return askServer();
    finishWithStored({cached_, storedAt_, Source::Disk, decision});
  }

  void askServer() {
    if (query_.failure) return onDownloadFailed(*query_.failure);
    if (query_.policy == CachePolicy::CacheOnly || source().rules.onlyIfCached)
      return finish(Error{ErrorKind::NotCached, "the image is not in the cache"});
    const bool insists = asksAfresh(query_.policy) || source().rules.noCache;
    if (const auto failure = insists ? std::nullopt : pipeline_.caches.findFailure(source()))
      return onDownloadFailed(*failure);

    if (!cached_) cached_ = query_.ofBitmap;
    // What others have cached is neither used nor replaced.
    if (source().rules.noStore) {
      cached_.reset();
      stored_.reset();
    }
    const bool conditional = query_.policy != CachePolicy::Reload && !query_.mustDownload &&
                             cached_ && !cached_->freshness.noStore;
    download(conditional, pipeline_.startRule);
  }

  /// Safe to call once the job has gone.
  std::function<UndecodedBodyPtr(Response)> bodyAdder() const {
    return [&bodies = pipeline_.undecoded, plan = query_.plan, policy = query_.policy,
            wasCached = cached_ != nullptr](Response response) {
      return bodies.add(plan, policy, wasCached, std::move(response));
    };
  }

  void reportRequest(StageTimes times) const {
    pipeline_.callbacks.report(source().name, Stage::Fetch, times);
  }

  void download(bool conditional, std::shared_ptr<const StartRule> startRule) {
    download_ = std::make_unique<Download>(
        pipeline_.downloader,
        Download::Parameters{query_.plan, query_.policy, cached_, conditional,
                             std::move(startRule)},
        demand(),
        Download::Handlers{.onUpdate = [this](const JobUpdate& update) { publish(update); },
                           .onRequestEnded = [this](StageTimes times) { reportRequest(times); },
                           .onFinished =
                               [this](Result<Response>&& response) {
                                 if (!response) return onDownloadFailed(response.error());
                                 if (response->start) return readByRanges(*response);
                                 if (!response->body.bytes) return onNotModified(*response);
                                 finishWithDownload(bodyAdder()(*std::move(response)));
                               },
                           .onOrphanedBody = bodyAdder()});
  }

  void readByRanges(const Response& first) {
    const std::uint64_t limit = context().options.maxBodyBytes;
    // One that wants all of it has joined just too late.
    if (demand().wholeBody && contentLength(first.head.headers) <= limit)
      return download(false, nullptr);
    ranges_ = std::make_unique<RangeSource>(
        pipeline_.downloader, pipeline_.decodes,
        RangeSource::Parameters{query_.plan, query_.policy, download_->redirects(),
                                pipeline_.undecoded.count(first.start->size())},
        first, limit, demand(),
        RangeSource::Handlers{
            [this](StageTimes times) { reportRequest(times); },
            [this](Result<Response>&& excerpt) { onExcerpt(std::move(excerpt)); }});
  }

  void onExcerpt(Result<Response>&& excerpt) {
    if (excerpt) return finishWithDownload(bodyAdder()(*std::move(excerpt)));
    if (excerpt.error().kind != ErrorKind::NotCached) return onDownloadFailed(excerpt.error());
    download(false, nullptr);
  }

  void onDownloadFailed(const Error& failure) {
    Caches& caches = pipeline_.caches;
    if (const std::optional<TimePoint> until = download_ ? download_->failsUntil() : std::nullopt) {
      const bool isOutdated =
          isGone(failure.httpStatus) &&
          !caches.noteAnswer(source(), std::nullopt, *download_->askedAt(), Caches::Answer::Body);
      if (!isOutdated) caches.keepFailure(source(), failure, *until);
    }
    const bool servesStale =
        stored_ && query_.policy != CachePolicy::Reload &&
        source().latest->allows(stored_->record.version, storedAt_) &&
        mayServeDespite(failure, cached_->freshness, context().now(), source().rules);
    if (!servesStale) return finish(failure);
    finishWithStored({cached_, storedAt_, Source::Disk, CacheDecision::UseStale});
  }

  void onNotModified(const Response& response) {
    ResponseRecord record = cached_->record;
    applyConfirmation(record, response.record);
    record.headers = updatedHeaders(cached_->record.headers, response.record.headers);
    record.varied = variedHeaders(record.headers, source().headers);
    const CacheStatus status{makeMetadata(record, context().options), response.askedAt,
                             Source::Revalidated};
    pipeline_.caches.noteAnswer(source(), record.version, status.foundAt,
                                Caches::Answer::Confirmation);
    if (stored_)
      pipeline_.caches.keepOnDisk(source(), {stored_->id, std::move(record)}, status.foundAt);
    finishWithStored(status);
  }

  void finishWithStored(const CacheStatus& status) {
    const bool isExcerpt = hasStoredExcerpt();
    finish(SourceResult{status, {.stored = std::move(stored_), .isExcerpt = isExcerpt}});
  }

  void finishWithDownload(UndecodedBodyPtr body) {
    const CacheStatus status{body->metadata, body->askedAt, Source::Network};
    const Original original{
        .downloaded = body->bytes, .mayBeCut = body->mayBeCut, .isExcerpt = body->isExcerpt()};
    finish(SourceResult{status, original, std::move(body)});
  }

  Pipeline& pipeline_;
  const SourceQuery query_;
  std::optional<StoredEntry> stored_;
  Sequence storedAt_ = 0;
  std::optional<Sequence> examinedAt_;
  MetadataPtr cached_;  // Of `stored_`, or failing that of the asker's bitmap.
  Work work_;
  std::unique_ptr<Download> download_;
  std::unique_ptr<RangeSource> ranges_;
};

}  // namespace

void joinSourceJob(Pipeline& pipeline, SourceQuery query, SourceSubscription& subscription) {
  const SourceSpec& source = query.plan->source;
  std::string frame;
  appendFrameKey(frame, source.frame);
  const std::string key =
      concat(frame, ' ', static_cast<int>(query.policy), query.mustDownload ? '!' : ' ',
             query.failure ? '?' : ' ', source.generation->id, ' ', source.sharing, ' ',
             source.isKeyedBytes() ? source.replacedKey : "", ' ', source.key);
  subscription.join(pipeline.sourceJobs, key,
                    [&] { return std::make_shared<SourceJob>(pipeline, std::move(query)); });
}

}  // namespace triptych::detail

#include "loader/pipeline/load_task.h"

#include "loader/http/stored_headers.h"
#include "loader/pipeline/load_table.h"

namespace triptych::detail {

void LoadTask::resume() {
  isSuspended_ = false;
  if (subscription_) return subscription_->setDemand(demand());
  if (!plan_) return takeNextPlan();
  if (hasShownStale_) return subscribe(CachePolicy::StaleThenRefresh, &LoadTask::onResult);
  if (plan_->adequateOthers > 0 && !hasChosenUrl_) return chooseAmongSizedUrls();
  if (plan_->source.kind == SourceKind::File && !file_ &&
      plan_->policy != CachePolicy::IgnoreServerRules)
    return examineFile();
  if (plan_->policy == CachePolicy::StaleThenRefresh)
    return subscribe(CachePolicy::CacheOnly, &LoadTask::onCachedCopy);
  subscribe(plan_->policy, &LoadTask::onResult);
}

void LoadTask::takeNextPlan() {
  const Result<PlanPtr> next = std::move(plans_.front());
  plans_.erase(plans_.begin());
  if (!next) return onResult(next.error());
  plan_ = *next;
  resume();
}

void LoadTask::chooseAmongSizedUrls() {
  const auto choose = [this](const PlanPtr& cached) {
    hasChosenUrl_ = true;
    if (cached) plan_ = cached;
    resume();
  };
  const PlanPtr found = firstAdequate(plan_, [this](const ImagePlan& plan) {
    return pipeline_.caches.memory.find(plan) != nullptr;
  });
  if (found) return choose(found);
  choosing_ = pipeline_.lookups.run(
      rank(),
      [plan = plan_](DiskReader& disk, const std::stop_token&) -> Result<PlanPtr> {
        return firstAdequate(plan, [&](const ImagePlan& one) { return disk.contains(one); });
      },
      [choose](const Result<PlanPtr>& cached, StageTimes) { choose(cached.value_or(nullptr)); });
}

// Before joining a job, since one that is under way may be of the file as it was.
void LoadTask::examineFile() {
  examining_ = std::make_unique<SourceSubscription>(
      demand(), [](const JobUpdate&) {},
      [this](const Result<SourceResult>& file) {
        if (!file) return fail(file.error());
        file_ = *file;
        resume();
      });
  joinSourceJob(pipeline_, {plan_}, *examining_);
}

void LoadTask::subscribe(CachePolicy policy, OnResult onDone) {
  subscription_ = std::make_unique<ImageSubscription>(
      demand(),
      [this](JobUpdate news) {
        // The job may be making previews for someone else.
        if (isSuspended_ || !(demand_.previews || demand_.previewsIfSlow)) news.preview = nullptr;
        update(news);
      },
      [this, onDone](const Result<ImageResult>& result) {
        leaveJobs();
        // What is made for others must not pile up at an executor that is full.
        if (!isSuspended_ || !result || result->wasSuspended) (this->*onDone)(result);
      });
  joinImageJob(pipeline_, plan_, load->output, policy, file_, *subscription_);
}

void LoadTask::onCachedCopy(const Result<ImageResult>& result) {
  if (!result) return subscribe(CachePolicy::Default, &LoadTask::onResult);
  if (!result->status.isStale()) return onResult(result);
  keepInMemory(*result);  // So that a 304 needs no second decode.
  update({.preview = result->image.bitmap});
  hasShownStale_ = true;
  demand_.previewsIfSlow = false;
  subscribe(CachePolicy::StaleThenRefresh, &LoadTask::onResult);
}

void LoadTask::onResult(const Result<ImageResult>& result) {
  if (result) keepInMemory(*result);
  if (isInBackground_) return table_.remove(*this);
  if (plan_ && isLogged(LogLevel::Debug)) {
    writeLog(LogLevel::Debug,
             result ? concat(toString(result->status.source), ": ", plan_->source.name)
                    : result.error().message);
  }
  if (!result) return noteFailure(result.error());

  const CacheStatus& status = result->status;
  Image image =
      CachedImage{result->image, status.metadata}.toImage(status.source, status.isStale());
  image.isFallback = failure_.has_value();
  load->finish({std::nullopt, std::move(image), result->bytes});
  const bool refreshes =
      status.decision == CacheDecision::UseStaleAndRefresh && !plan_->source.generation->hasEnded;
  refreshes ? table_.moveToBackground(*this) : table_.remove(*this);
}

void LoadTask::noteFailure(const Error& failure) {
  const bool isCancelled = failure.kind == ErrorKind::Cancelled;
  if (failure_) append(failure_->message, "; its fallback failed too: ", failure.message);
  if (!failure_ || isCancelled) failure_ = failure;
  if (isCancelled || plans_.empty()) {
    load->finish({std::move(failure_)});
    return table_.remove(*this);
  }
  plan_ = nullptr;
  hasChosenUrl_ = hasShownStale_ = false;
  file_.reset();
  if (!isSuspended_) resume();
}

void LoadTask::fail(const Error& cause) { onResult(plan_ ? plan_->source.failure(cause) : cause); }

void LoadTask::keepInMemory(const ImageResult& result) {
  const MetadataPtr& metadata = result.status.metadata;
  if (!load->keepsInMemory || !result.image.bitmap || result.image.original.partial ||
      !mayStore(metadata->freshness, plan_->policy))
    return;
  const bool suitsPlainRequests = matchesVary(metadata->record, pipeline_.planner.plainHeaders());
  pipeline_.caches.keepInMemory(*plan_, {{result.image, metadata}, suitsPlainRequests},
                                result.status.foundAt);
}

void LoadTask::update(const JobUpdate& update) {
  load->update(update);
  table_.noteDelivery(*this);
}

void LoadTask::refresh(Urgency urgency) {
  isInBackground_ = hasShownStale_ = true;
  demand_ = {{urgency, demand_.rank.order}};
  resume();
}

std::string LoadTask::refreshKey() const {
  return concat(plan_->source.generation->id, ' ', plan_->source.sharing, ' ', plan_->memoryKey);
}

void LoadTask::suspend() {
  isSuspended_ = true;
  choosing_ = {};
  examining_.reset();
  if (subscription_) subscription_->setDemand(demand());
}

void LoadTask::setUrgency(Urgency urgency) {
  demand_.rank.urgency = urgency;
  choosing_.setUrgency(urgency);
  if (examining_) examining_->setDemand(demand());
  if (subscription_) subscription_->setDemand(demand());
}

Demand LoadTask::demand() const {
  Demand demand = demand_;
  if (isSuspended_) demand.rank.urgency = Urgency::Suspended;
  if (plan_) demand.defaultProxy = plan_->source.defaultProxy;
  return demand;
}

}  // namespace triptych::detail

#pragma once

#include <array>
#include <functional>
#include <limits>
#include <list>
#include <memory>
#include <string>
#include <unordered_map>
#include <utility>

#include "loader/runtime/work_queue.h"
#include "triptych/image.h"
#include "triptych/request.h"

// Shared work, which lives on the loop.
namespace triptych::detail {

/// What a subscriber wants of a job; a job's own is the most that any of them wants.
struct Demand {
  Rank rank{};
  bool progress = false;
  bool previews = false;
  bool previewsIfSlow = false;
  /// A job keeps the first that any subscriber has had.
  std::shared_ptr<const ProxySource> defaultProxy{};
  /// Of an original: all its bytes, or those that its picture needs.
  bool wholeBody = false, picture = false;

  bool operator==(const Demand&) const = default;
};

/// A body so far. `bytes` may be read only while `buffer` is locked.
struct PartialData {
  std::weak_ptr<const Bytes> buffer;
  ByteView bytes;
};

/// News from a job that is still running. Any part may be absent.
struct JobUpdate {
  std::optional<Progress> progress{};
  std::optional<PartialData> partial{};
  std::optional<Size> imageSize{};
  BitmapPtr preview{};
};

/// The sum of many demands, in O(1) for each change.
class DemandTally {
 public:
  void add(const Demand& demand, int count) {
    urgencies_.at(static_cast<std::size_t>(demand.rank.urgency)) += count;
    if (count > 0) order_ = std::min(order_, demand.rank.order);
    progress_ += demand.progress ? count : 0;
    previews_ += demand.previews ? count : 0;
    previewsIfSlow_ += demand.previewsIfSlow ? count : 0;
    wholeBody_ += demand.wholeBody ? count : 0;
    picture_ += demand.picture ? count : 0;
    if (!defaultProxy_) defaultProxy_ = demand.defaultProxy;
  }

  Demand total() const {
    std::size_t highest = urgencies_.size() - 1;
    while (highest > 0 && urgencies_.at(highest) == 0) --highest;
    return {{static_cast<Urgency>(highest), order_},
            progress_ > 0,
            previews_ > 0,
            previewsIfSlow_ > 0,
            defaultProxy_,
            wholeBody_ > 0,
            picture_ > 0};
  }

 private:
  std::array<int, static_cast<std::size_t>(Urgency::Blocking) + 1> urgencies_{};
  std::uint64_t order_ = std::numeric_limits<std::uint64_t>::max();
  int progress_ = 0;
  int previews_ = 0;
  int previewsIfSlow_ = 0;
  int wholeBody_ = 0;
  int picture_ = 0;
  std::shared_ptr<const ProxySource> defaultProxy_;
};

template <class Outcome>
class Job;

/// The jobs in flight, by key.
template <class Outcome>
using JobTable = std::unordered_map<std::string, Job<Outcome>*>;

/// Work that its subscribers own together. When the last one leaves the job is destroyed, and its
/// members' destructors are what cancels it.
template <class Outcome>
class Job : public std::enable_shared_from_this<Job<Outcome>> {
 public:
  /// Its handlers may destroy it.
  class Subscription {
   public:
    Subscription(Demand demand, std::function<void(const JobUpdate&)> onUpdate,
                 std::function<void(const Result<Outcome>&)> onDone)
        : demand_(std::move(demand)), onUpdate_(std::move(onUpdate)), onDone_(std::move(onDone)) {}
    Subscription(const Subscription&) = delete;
    Subscription& operator=(const Subscription&) = delete;
    ~Subscription() {
      if (!job_) return;
      job_->subscribers_.erase(place_);
      job_->replaceDemand(&demand_, nullptr);
    }

    /// Joins the job of this key, or one made by `create`. That may finish before this returns.
    template <class Create>
    void join(JobTable<Outcome>& table, const std::string& key, Create create) {
      const auto found = table.find(key);
      const bool isNew =
          found == table.end() || !found->second->isJoinable() || !found->second->canMeet(demand_);
      if (isNew && found != table.end()) found->second->leaveTable();
      const std::shared_ptr<Job> job = isNew ? create() : found->second->shared_from_this();
      place_ = job->subscribers_.insert(job->subscribers_.end(), this);
      job_ = job;
      job->replaceDemand(nullptr, &demand_);
      if (!isNew) return job->news_ ? onUpdate_(*job->news_) : void();
      job->key_ = &table.emplace(key, job.get()).first->first;
      job->table_ = &table;
      job->isRunning_ = true;
      job->start();
    }

    /// Whether its job, if that is still running, would do for a newcomer.
    bool isJoinable() const { return !job_ || job_->isJoinable(); }

    void setDemand(Demand demand) {
      const Demand previous = std::exchange(demand_, std::move(demand));
      if (job_) job_->replaceDemand(&previous, &demand_);
    }

   private:
    friend class Job;
    Demand demand_;
    std::function<void(const JobUpdate&)> onUpdate_;
    std::function<void(const Result<Outcome>&)> onDone_;
    std::shared_ptr<Job> job_;
    typename std::list<Subscription*>::iterator place_;
  };

  Job() = default;
  Job(const Job&) = delete;
  Job& operator=(const Job&) = delete;
  virtual ~Job() { leaveTable(); }

 protected:
  virtual void start() = 0;

  /// False once its result may be too old for a load that begins now. It then runs on for the
  /// subscribers that it has.
  virtual bool isJoinable() const = 0;
  /// False if it has gone a way that does not lead to what a newcomer wants.
  virtual bool canMeet(const Demand& /*demand*/) const { return true; }
  /// Runs inside destructors too, so it must not allocate.
  virtual void onDemandChanged() = 0;
  Demand demand() const { return tally_.total(); }

  /// Those who join later hear the latest of each kind. Handlers must not subscribe or leave while
  /// they hear an update.
  void publish(const JobUpdate& update) {
    if (!news_) news_.emplace();
    if (update.progress) news_->progress = update.progress;
    if (update.partial) news_->partial = update.partial;
    if (update.imageSize) news_->imageSize = update.imageSize;
    if (update.preview) news_->preview = update.preview;
    for (Subscription* subscriber : subscribers_) subscriber->onUpdate_(update);
  }

  /// May destroy the job. It leaves the table first, so that nobody joins a finished job.
  void finish(const Result<Outcome>& result) {
    const std::shared_ptr<Job> self = this->shared_from_this();
    leaveTable();
    isRunning_ = false;
    while (!subscribers_.empty()) {
      Subscription* subscriber = subscribers_.front();
      subscribers_.pop_front();
      subscriber->job_.reset();
      std::exchange(subscriber->onDone_, {})(result);
    }
  }

 private:
  void leaveTable() {
    if (JobTable<Outcome>* table = std::exchange(table_, nullptr)) table->erase(table->find(*key_));
  }

  void replaceDemand(const Demand* previous, const Demand* next) {
    const Demand before = demand();
    if (previous != nullptr) tally_.add(*previous, -1);
    if (next != nullptr) tally_.add(*next, 1);
    if (isRunning_ && !subscribers_.empty() && demand() != before) onDemandChanged();
  }

  JobTable<Outcome>* table_ = nullptr;
  const std::string* key_ = nullptr;
  bool isRunning_ = false;
  std::list<Subscription*> subscribers_;
  DemandTally tally_;
  std::optional<JobUpdate> news_;
};

}  // namespace triptych::detail

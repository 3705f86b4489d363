#include "loader/pipeline/backpressure.h"

namespace triptych::detail {
namespace {

// Tasks go on a few at a time, since the queue may soon be full again. Suspending and resuming a
// long list for each result would take longer than the results do.
constexpr int kResumedAtOnce = 64;
constexpr std::chrono::milliseconds kResumeInterval(10);
// An executor that is merely slow loses no work.
constexpr std::chrono::milliseconds kLongestStall(250);

// Without a queue, a result never waits.
bool isFull(const std::shared_ptr<CallbackQueue>& queue) {
  return queue && queue->undelivered.isFull();
}

}  // namespace

void Backpressure::start(LoadTask& task) {
  const Queue& queue = task.load->queue;
  Tasks& tasks = byQueue_[queue];
  if (isFull(queue)) {
    watched_.insert(queue);
    tasks.suspended.emplace(task.rank(), &task);
    return task.suspend();
  }
  tasks.running.insert(&task);
  task.resume();
}

void Backpressure::remove(LoadTask& task) {
  noteDelivery(task);
  const Queue& queue = task.load->queue;
  Tasks& tasks = byQueue_[queue];
  tasks.running.erase(&task);
  tasks.suspended.erase(task.rank());
  tasks.suspendedWithJobs.erase(&task);
  if (tasks.running.empty() && !watched_.contains(queue)) byQueue_.erase(queue);
}

void Backpressure::setUrgency(LoadTask& task, Urgency urgency) {
  auto& suspended = byQueue_[task.load->queue].suspended;
  const bool wasSuspended = suspended.erase(task.rank()) > 0;
  task.setUrgency(urgency);
  if (wasSuspended) suspended.emplace(task.rank(), &task);
}

void Backpressure::noteDelivery(const LoadTask& task) {
  if (isFull(task.load->queue)) watched_.insert(task.load->queue);
}

void Backpressure::apply() {
  timer_.reset();
  Time next = Time::max();
  for (const Queue& queue : std::vector(watched_.begin(), watched_.end())) {
    Tasks& tasks = byQueue_[queue];
    if (!isFull(queue)) next = std::min(next, resume(tasks, queue));
    if (isFull(queue)) next = std::min(next, suspend(tasks));
    if (!tasks.suspended.empty()) continue;
    watched_.erase(queue);
    if (tasks.running.empty()) byQueue_.erase(queue);
  }
  if (next == Time::max()) return;
  const auto delay = std::chrono::ceil<std::chrono::milliseconds>(next - SteadyClock::now());
  timer_.emplace(pipeline_.loop, delay, [] {});
}

Backpressure::Time Backpressure::suspend(Tasks& tasks) {
  for (LoadTask* task : std::exchange(tasks.running, {})) {
    tasks.suspended.emplace(task->rank(), task);
    tasks.suspendedWithJobs.insert(task);
    task->suspend();
  }
  const Time now = SteadyClock::now();
  if (!tasks.fullSince) tasks.fullSince = now;
  const auto isRunning = [](const auto& entry) { return !entry.second.running.empty(); };
  if (tasks.suspendedWithJobs.empty() || std::ranges::none_of(byQueue_, isRunning))
    return Time::max();
  if (now < *tasks.fullSince + kLongestStall) return *tasks.fullSince + kLongestStall;
  // If their bodies are in the way of other loads, those that have arrived go to the disk.
  if (pipeline_.undecoded.isFull() || pipeline_.downloader.isShortOfMemory()) {
    for (LoadTask* task : std::exchange(tasks.suspendedWithJobs, {})) task->leaveJobs();
  }
  return Time::max();
}

Backpressure::Time Backpressure::resume(Tasks& tasks, const Queue& queue) {
  const Time now = SteadyClock::now();
  if (!std::exchange(tasks.fullSince, std::nullopt) && now < tasks.nextResumption)
    return tasks.nextResumption;
  for (int count = 0; count < kResumedAtOnce && !tasks.suspended.empty() && !isFull(queue);
       ++count) {
    LoadTask* task = tasks.suspended.extract(tasks.suspended.begin()).mapped();
    tasks.suspendedWithJobs.erase(task);
    tasks.running.insert(task);
    task->resume();
  }
  return tasks.nextResumption = now + kResumeInterval;
}

void Backpressure::clear() {
  byQueue_.clear();
  watched_.clear();
  timer_.reset();
}

}  // namespace triptych::detail

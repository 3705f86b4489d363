#pragma once

#include <condition_variable>
#include <memory>
#include <mutex>

#include "loader/disk/disk_writer.h"
#include "loader/runtime/guarded.h"
#include "loader/runtime/thread_pool.h"

namespace triptych::detail {

/// The writer's thread, and the only way to the `DiskWriter`. Thread-safe.
class WriteQueue {
 public:
  WriteQueue(CacheDirectory& directory, const LoaderOptions& options);
  WriteQueue(const WriteQueue&) = delete;
  WriteQueue& operator=(const WriteQueue&) = delete;
  /// Finishes what is queued.
  ~WriteQueue();

  enum class Turn { Last, Next };

  /// A task that runs `write(DiskWriter&)`. What that throws is warned of, once.
  template <class Write>
  Task prepare(Write write) {
    return makeTask([this, write = std::move(write)]() mutable {
      const Result<void> done =
          resultOf([&]() -> Result<void> { return write(writer_), Result<void>(); });
      if (!done) writer_.warn(done.error().message);
    });
  }
  void post(Task&& task, Turn turn = Turn::Last) noexcept;

  /// Waits for `question(DiskWriter&)`, which returns a `Result`. One that is to go next is not
  /// waited for behind a stalled write: then there is no answer, and it runs when it can.
  template <class Question, class Answer = std::invoke_result_t<Question, DiskWriter&>>
  std::optional<Answer> ask(Question question, Turn turn = Turn::Last) {
    const auto asked = std::make_shared<Asked<Answer>>();
    post(prepare([asked, question = std::move(question)](DiskWriter& writer) mutable {
           asked->begun = true;
           asked->answer.emplace(resultOf([&] { return question(writer); }));
           asked->answered = true;
         }),
         turn);
    waitUntil(
        [&] { return asked->answered || (turn == Turn::Next && !asked->begun && isStalled()); });
    return asked->answered ? std::move(asked->answer) : std::nullopt;
  }

  /// One write has taken so long that nothing should wait for the disk.
  bool isStalled() const;
  /// The soonest that it can be, for those who wait: a writer that stalls wakes nobody.
  SteadyClock::time_point soonestStall() const;

 private:
  template <class Answer>
  struct Asked {
    std::atomic<bool> begun = false, answered = false;
    std::optional<Answer> answer;
  };

  /// Returns at once on the writer's own thread, where a log handler may run.
  template <class Condition>
  void waitUntil(const Condition& holds) {
    ++waiters_;
    std::unique_lock lock(mutex_);
    for (bool wasStalled = isStalled(); !holds() && drainer_ != std::this_thread::get_id();
         wasStalled = isStalled())
      awaitProgress(lock, wasStalled);
    --waiters_;
  }
  void awaitProgress(std::unique_lock<std::mutex>& lock, bool wasStalled);
  void drain();

  std::atomic<int> waiters_ = 0;
  DiskWriter writer_;

  std::mutex mutex_;
  std::condition_variable progressed_;
  TaskList next_, last_;
  bool draining_ = false;  // Or about to be.
  std::thread::id drainer_;
  std::atomic<SteadyClock::time_point> stallsAt_ = SteadyClock::time_point::max();

  ThreadPool thread_{"triptych-write", 1};
};

}  // namespace triptych::detail

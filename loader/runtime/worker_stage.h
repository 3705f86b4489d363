#pragma once

#include <chrono>
#include <memory>
#include <optional>
#include <stop_token>

#include "loader/runtime/event_loop.h"
#include "loader/runtime/guarded.h"
#include "loader/runtime/thread_pool.h"
#include "loader/runtime/work_queue.h"

namespace triptych::detail {

struct StageTimes {
  std::chrono::nanoseconds waited{};
  std::chrono::nanoseconds took{};
};

/// A queue with threads behind it. Only for the loop's thread.
class WorkerStage {
  struct Run {
    std::optional<WorkQueue::Ticket> ticket;
    std::stop_source stop;
  };

 public:
  /// Destroying this takes the work out of the queue or asks it to stop, and its continuation never
  /// runs. The slot stays taken until the work has really ended.
  class Work {
   public:
    Work() = default;
    explicit Work(std::shared_ptr<Run> run) : run_(std::move(run)) {}
    Work(Work&&) = default;
    Work& operator=(Work other) noexcept {
      run_.swap(other.run_);
      return *this;
    }
    ~Work() {
      if (run_) run_->stop.request_stop();
    }

    void setUrgency(Urgency urgency) const {
      if (run_ && run_->ticket) run_->ticket->setUrgency(urgency);
    }

   private:
    std::shared_ptr<Run> run_;
  };

  /// With more `slots` than threads, a thread finds its next task without waiting for the loop.
  WorkerStage(EventLoop& loop, const char* name, int threads, int slots)
      : loop_(loop), queue_(slots, slots), pool_(name, threads) {}

  /// Runs `body(stop_token)`, which returns a `Result`, on a worker, and then `then(result, times)`
  /// on the loop.
  template <class Body, class Then>
  Work run(Urgency urgency, Body body, Then then) {
    auto run = std::make_shared<Run>();
    auto start = [this, weak = std::weak_ptr(run), body = std::move(body), then = std::move(then),
                  queued = SteadyClock::now()]() mutable {
      pool_.post([this, run = weak.lock(), body = std::move(body), then = std::move(then),
                  queued]() mutable {
        const auto started = SteadyClock::now();
        // Moved out, so that what the body holds is released here and not on the loop.
        auto result = resultOf([&] { return Body(std::move(body))(run->stop.get_token()); });
        const StageTimes times{started - queued, SteadyClock::now() - started};
        loop_.post([run = std::move(run), then = std::move(then), result = std::move(result),
                    times]() mutable {
          run->ticket.reset();
          if (!run->stop.stop_requested()) then(std::move(result), times);
        });
      });
    };
    run->ticket.emplace(queue_, std::string(), urgency, std::move(start));
    return Work(std::move(run));
  }

  void dispatch(Urgency minimum) { queue_.dispatch(minimum); }
  /// Call once the loop has stopped.
  void stop() { pool_.stop(); }

 private:
  EventLoop& loop_;
  WorkQueue queue_;
  ThreadPool pool_;
};

}  // namespace triptych::detail

#pragma once

#include <chrono>
#include <memory>
#include <optional>
#include <stop_token>

#include "loader/runtime/guarded.h"
#include "loader/runtime/thread_pool.h"
#include "loader/runtime/work_queue.h"

namespace triptych::detail {

struct StageTimes {
  std::chrono::nanoseconds waited{};
  std::chrono::nanoseconds took{};
};

/// Work in a `WorkerStage`. Destroying this takes it out of the queue or asks it to stop, and its
/// continuation never runs. The slot stays taken until the work has really ended.
class Work {
 public:
  struct State {
    std::optional<WorkQueue::Ticket> ticket;
    std::stop_source stop;
  };

  Work() = default;
  explicit Work(std::shared_ptr<State> state) : state_(std::move(state)) {}
  Work(Work&&) = default;
  Work& operator=(Work other) noexcept {
    state_.swap(other.state_);
    return *this;
  }
  ~Work() {
    if (!state_) return;
    state_->stop.request_stop();
    if (state_->ticket && !state_->ticket->isRunning()) state_->ticket.reset();
  }

  void setUrgency(Urgency urgency) const {
    if (state_ && state_->ticket) state_->ticket->setUrgency(urgency);
  }

 private:
  std::shared_ptr<State> state_;
};

/// A queue on the loop, with threads behind it. Its `Tools` are all that those threads are handed.
template <class Tools>
class WorkerStage {
 public:
  /// With more `slots` than threads, a thread finds its next task without waiting for the loop.
  WorkerStage(Tools& tools, Mailbox& loop, const char* name, int threads, int slots)
      : tools_(tools), loop_(loop), queue_(slots, slots), pool_(name, threads) {}

  /// Runs `body(tools, stop_token)`, which returns a `Result`, on a worker, and then
  /// `then(result, times)` on the loop.
  template <class Body, class Then>
  Work run(Rank rank, Body body, Then then) {
    struct Call : Work::State {
      std::optional<std::invoke_result_t<Body, Tools&, std::stop_token>> result;
      StageTimes times;
    };
    const auto call = std::make_shared<Call>();
    Task onLoop = makeTask([call, then = std::move(then)] {
      call->ticket.reset();
      auto result = *std::exchange(call->result, std::nullopt);
      if (!call->stop.stop_requested()) then(std::move(result), call->times);
    });
    Task onWorker = makeTask([this, &call = *call, body = std::optional(std::move(body)),
                              onLoop = std::move(onLoop), queued = SteadyClock::now()]() mutable {
      const auto started = SteadyClock::now();
      if (!call.result)
        call.result.emplace(resultOf([&] { return (*body)(tools_, call.stop.get_token()); }));
      body.reset();
      call.times = {started - queued, SteadyClock::now() - started};
      loop_.post(std::move(onLoop));
    });
    call->ticket.emplace(queue_, "", rank,
                         [this, &call = *call, task = std::move(onWorker)]() mutable {
                           if (pool_.post(task)) return;
                           call.result.emplace(noRoomForThread());
                           loop_.post(std::move(task));
                         });
    return Work(call);
  }

  void dispatch(Urgency minimum) { queue_.dispatch(minimum); }
  ThreadPool& threads() { return pool_; }

 private:
  Tools& tools_;
  Mailbox& loop_;
  WorkQueue queue_;
  ThreadPool pool_;
};

}  // namespace triptych::detail

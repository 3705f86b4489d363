#pragma once

#include <atomic>
#include <cstdint>
#include <memory>

#include "loader/runtime/event_loop.h"

namespace triptych::detail {

/// Counts the bytes that one stage has made and the next has not yet taken, so that the first can
/// be held back. Thread-safe.
class Backlog {
 public:
  /// Counts for as long as any copy lives, which may be longer than the loader does.
  using Share = std::shared_ptr<const void>;

  Backlog(std::uint64_t limit, std::weak_ptr<EventLoop> loop)
      : state_(std::make_shared<State>(limit, std::move(loop))) {}

  bool isFull() const { return state_->bytes >= state_->limit; }

  Share add(std::uint64_t bytes) const {
    state_->bytes += bytes;
    return {state_.get(), [state = state_, bytes](const void*) {
              const std::uint64_t before = state->bytes.fetch_sub(bytes);
              if (before < state->limit || before - bytes >= state->limit) return;
              // Any task will do: the loop looks at its queues after each batch.
              if (const auto loop = state->loop.lock()) loop->post([] {});
            }};
  }

 private:
  struct State {
    State(std::uint64_t most, std::weak_ptr<EventLoop> toWake)
        : limit(most), loop(std::move(toWake)) {}
    const std::uint64_t limit;
    const std::weak_ptr<EventLoop> loop;
    std::atomic<std::uint64_t> bytes = 0;
  };
  std::shared_ptr<State> state_;
};

}  // namespace triptych::detail

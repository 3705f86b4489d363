#pragma once

#include <condition_variable>

#include "loader/delivery/load.h"

namespace triptych::detail {

/// A loader's open loads. It outlives the loader for as long as any load does, but uses what it was
/// given only until it has closed. Thread-safe.
class LoadRegistry : public std::enable_shared_from_this<LoadRegistry> {
 public:
  /// `tellLoop` passes on a load's new urgency, or with none its cancellation. It must only post.
  LoadRegistry(Counters& counters, CallbackDispatcher& dispatcher,
               std::function<void(LoadId, std::optional<Urgency>)> tellLoop)
      : counters_(counters), dispatcher_(dispatcher), tellLoop_(std::move(tellLoop)) {}

  /// Null once it has closed.
  std::shared_ptr<Load> add(Load::Callbacks callbacks);
  void cancelAll();
  /// Cancels every load and waits for running callbacks. No load can begin afterwards.
  void close();

 private:
  friend class Load;

  const ProcessMark process_;
  Counters& counters_;
  CallbackDispatcher& dispatcher_;
  const std::function<void(LoadId, std::optional<Urgency>)> tellLoop_;

  std::mutex mutex_;  // Guards the rest, and the state of every `Load`.
  std::condition_variable callbackChanged_;
  bool closed_ = false;
  std::list<std::shared_ptr<Load>> loads_;
  LoadId lastId_ = 0;
};

}  // namespace triptych::detail

#pragma once

#include <mutex>
#include <unordered_map>

#include "triptych/c.h"
#include "triptych/load_handle.h"

namespace triptych::c {

/// Loads by their ids, each until its callback has been destroyed. Thread-safe.
class RunningLoads {
 public:
  /// Comes before the load starts, since it may end before it has a handle.
  void add(triptych_id id) {
    const std::lock_guard lock(mutex_);
    handles_.try_emplace(id);
  }

  void setHandle(triptych_id id, const LoadHandle& handle) {
    const std::lock_guard lock(mutex_);
    if (const auto found = handles_.find(id); found != handles_.end()) found->second = handle;
  }

  void remove(triptych_id id) {
    const std::lock_guard lock(mutex_);
    handles_.erase(id);
  }

  LoadHandle find(triptych_id id) const {
    const std::lock_guard lock(mutex_);
    const auto found = handles_.find(id);
    return found != handles_.end() ? found->second : LoadHandle();
  }

  /// Includes any that their callbacks start meanwhile.
  void cancelAll() {
    std::unique_lock lock(mutex_);
    while (!handles_.empty()) {
      const auto entry = handles_.extract(handles_.begin());
      lock.unlock();
      entry.mapped().cancel();
      lock.lock();
    }
  }

 private:
  mutable std::mutex mutex_;
  std::unordered_map<triptych_id, LoadHandle> handles_;
};

}  // namespace triptych::c

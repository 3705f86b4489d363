#pragma once

#include <atomic>
#include <functional>

#include "triptych/qt/gui.h"

namespace triptych::qt::detail {

/// What the handle of a label controls. It outlasts the loads for each size, and is thread-safe.
class LabelControl : public triptych::detail::LoadControl,
                     public std::enable_shared_from_this<LabelControl> {
 public:
  LabelControl(std::function<void()> onCancel, std::function<void(Priority)> onPriority)
      : onCancel_(std::move(onCancel)), onPriority_(std::move(onPriority)) {}

  bool cancel() override {
    const bool wasPending = isPending.exchange(false);
    isCancelled = true;
    onGuiThread([](LabelControl& self) { self.onCancel_(); });
    return wasPending;
  }

  void setPriority(Priority priority) override {
    onGuiThread([priority](LabelControl& self) { self.onPriority_(priority); });
  }

  std::atomic<bool> isPending = true, isCancelled = false;
  bool isAttached = true;  // Only for the GUI thread.

 private:
  void onGuiThread(std::function<void(LabelControl&)> step) {
    const auto task = [self = shared_from_this(), step = std::move(step)] {
      if (self->isAttached) step(*self);
    };
    guiExecutor()->runsOnThisThread() ? task() : guiExecutor()->post(task);
  }

  const std::function<void()> onCancel_;
  const std::function<void(Priority)> onPriority_;
};

}  // namespace triptych::qt::detail

#pragma once

#include <functional>
#include <list>
#include <memory>
#include <mutex>

#include "loader/delivery/callback_dispatcher.h"
#include "loader/request/image_plan.h"
#include "loader/runtime/job.h"
#include "triptych/target.h"

namespace triptych::detail {

class LoadRegistry;
using LoadId = std::uint64_t;

/// How a load ended. Taking it apart allocates nothing, so even a lack of memory can be reported.
struct LoadResult {
  Result<Image> toImage() &&;
  Result<EncodedImage> toEncodedImage() &&;

  std::optional<Error> error{};
  Image image{};  ///< With no bitmap, for `Output::Bytes`.
  std::shared_ptr<const Bytes> bytes{};
};

Error loaderDestroyed() noexcept;

/// The caller's side of one load, as `LoadTask` is the loop's. It runs the callbacks in order, one
/// at a time, on the right thread, and never after a cancellation. Thread-safe.
class Load final : public LoadControl, public std::enable_shared_from_this<Load> {
 public:
  /// They are destroyed as soon as the load has ended.
  struct Callbacks {
    std::function<void(LoadResult&&)> onEnd;
    std::shared_ptr<Executor> executor{};
    /// `onEnd` is the library's own and only signals, so any thread may run it.
    bool runsAnywhere = false;
    /// `onEnd` runs even if the loader is destroyed, for someone who cannot be left waiting.
    bool alwaysEnds = false;
    std::weak_ptr<Target> target{};  ///< Hears of all but the end.
    BitmapPtr placeholder{};
  };

  /// For `LoadRegistry::add`. `callbackQueue` is null if the callbacks run anywhere.
  Load(std::shared_ptr<LoadRegistry> registry, Callbacks callbacks,
       std::shared_ptr<CallbackQueue> callbackQueue);

  // What it is for. These do not change once it has started.
  Output output = Output::Bitmap;
  Demand demand;
  bool keepsInMemory = true;
  const std::shared_ptr<CallbackQueue> queue;

  LoadId id() const { return demand.rank.order; }
  bool hasEnded() const;

  /// Delivers `onStart`, and then `preview` unless it is null.
  void announce(BitmapPtr preview);
  void update(const JobUpdate& update);
  /// Only the first result counts.
  void finish(LoadResult result);
  /// For a loader that has no threads to deliver on.
  void failWithoutThreads(Error cause);
  /// Has the load finish with `Cancelled`, once it has started.
  void requestStop();
  bool isStopRequested() const;

  bool cancel() override;
  void setPriority(Priority priority) override;

  /// Whether a callback for this executor may be run right here, inside `load`.
  static bool mayDeliverHere(const Executor* executor);
  /// False once so many callbacks are on this thread's stack that another might overflow it.
  static bool mayNest();
  /// Runs the host's code as one of those.
  template <class Callback>
  static void runCallback(const Callback& callback) {
    ++nestedCallbacks();
    callGuarded(callback);
    --nestedCallbacks();
  }

 private:
  friend class LoadRegistry;

  /// What waits for the callback thread. A newer event replaces an older one of its kind.
  struct Events {
    std::shared_ptr<const Callbacks> callbacks{};  ///< Null once the load has ended.
    bool start = false;
    std::optional<Size> imageSize{};
    std::optional<Progress> progress{};
    BitmapPtr preview{};
    Backlog::Share undelivered{};  ///< Of the preview or the result.
    std::optional<LoadResult> result{};
  };
  using Lock = std::unique_lock<std::mutex>;

  static int& nestedCallbacks();
  Task makeDeliveryTask();
  void schedule(Lock lock);
  void postToExecutor(Executor& executor);
  void deliverAll();
  bool deliverOne(Lock& lock);
  /// Returns what must be destroyed outside the lock.
  Events end() { return std::exchange(events_, {}); }
  void leaveRegistryIfIdle();
  void waitForCallback(Lock& lock);

  const std::shared_ptr<LoadRegistry> registry_;
  std::optional<std::list<std::shared_ptr<Load>>::iterator> place_;
  Events events_;
  Task resultDelivery_;
  bool stopRequested_ = false;
  bool scheduled_ = false;
  bool inCallback_ = false;
  bool callbackIsWaiting_ = false;  // It has itself called `cancel`, so it has surely started.
};

}  // namespace triptych::detail

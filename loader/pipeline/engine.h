#pragma once

#include <memory>
#include <optional>

#include "loader/animation/animator.h"
#include "loader/pipeline/order_book.h"
#include "loader/runtime/exit_hook.h"
#include "triptych/load_handle.h"

namespace triptych::detail {

/// How a load departs from its request.
struct LoadStyle {
  Product product = Product::Bitmap;
  std::optional<Urgency> urgency{};
  bool keepsInMemory = true;
  bool hearsUpdates = false;
};

/// A request, with its plan once that has been needed.
struct Inquiry {
  const RequestSpec& request;
  std::optional<Result<PlanPtr>> plan{};
};

/// Owns a loader's parts, and joins callers, on any thread, to the pipeline on the loop's.
/// Thread-safe.
class Engine : private LoadRouter {
 public:
  explicit Engine(LoaderOptions options);
  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;
  ~Engine() override;

  /// In a forked child nothing else may be called, apart from what starts or refuses a load.
  bool isInherited() const { return process_.isInherited(); }
  /// Starts the threads that every load needs, or says why no load can start.
  Result<void> ready();
  /// The same for a load that ends with a callback.
  Result<void> readyForCallbacks();
  /// Ends a load that could not start.
  LoadHandle refuse(Observer observer, Error cause);

  /// Ends every load. Callbacks that are still running may go on using the engine meanwhile.
  void close();
  std::stop_token lifetime() const { return lifetime_.get_token(); }

  const Commons& commons() const { return commons_; }
  Memories& memories() { return memories_; }
  CacheDirectory& directory() { return directory_; }
  DiskReaders& disk() { return disk_; }
  Storage& storage() { return storage_; }
  Tiers& tiers() { return tiers_; }
  const std::shared_ptr<Animator>& animator() const { return animator_; }
  const std::shared_ptr<Executor>& executorFor(const RequestSpec& request) const {
    return request.executor ? request.executor : commons_.options.executor;
  }

  /// Fresh or not.
  MemoryEntryPtr findInMemory(Inquiry& inquiry);
  /// Something of the same image to show while it loads, or null.
  BitmapPtr findStandIn(Inquiry& inquiry);
  /// A usable image from memory, counted as a load that has ended.
  std::optional<Image> takeMemoryHit(Inquiry& inquiry);

  /// Null if the engine has closed. Apart from `submit`, so that the caller can keep the load
  /// before anything is delivered.
  std::shared_ptr<Load> createLoad(Observer observer);
  void submit(const std::shared_ptr<Load>& load, Inquiry& inquiry, LoadStyle style = {}) noexcept;
  LoadHandle start(Observer observer, Inquiry& inquiry, LoadStyle style = {});

  void setPaused(bool paused);
  /// Waits for refreshes, and for the downloads of cancelled loads to be checked.
  void awaitBackground(std::optional<SteadyClock::time_point> deadline = {});

 private:
  const Result<PlanPtr>& planOf(Inquiry& inquiry) const;
  std::shared_ptr<Animator> makeAnimator();
  void sweepAnimatorSoon();
  void startThreads();
  void onLoop(std::function<void()> task, SteadyClock::time_point deadline);
  void windDownForExit();

  void withdraw(LoadId id) noexcept override;
  void setUrgency(LoadId id, Urgency urgency) noexcept override;
  void send(const Task& task, const std::shared_ptr<Outlet>& outlet) noexcept override {
    courier_.send(task, outlet);
  }

  // Each part uses only those above it.
  const ProcessMark process_;
  const Commons commons_;
  Courier courier_{commons_};
  CacheDirectory directory_{commons_.options};
  BodyRoom bodyRoom_{commons_.options.backlogBytes, commons_.options.http.maxDownloads,
                     commons_.loop};
  Storage storage_{directory_, commons_.options, commons_.loop};
  Memories memories_{commons_.options};
  Tiers tiers_{commons_, memories_, storage_};
  DiskReaders disk_{directory_, storage_, commons_.options};
  Workshop workshop_{commons_, disk_, storage_};
  Transports transports_{commons_.options};
  Pipeline pipeline_{
      {commons_, memories_, storage_, tiers_, bodyRoom_, transports_, courier_}, disk_, workshop_};
  OrderBook orders_{pipeline_};
  const std::shared_ptr<Animator> animator_ = makeAnimator();
  std::optional<EventLoop::Timer> animatorSweep_;
  std::stop_source lifetime_;
  const std::shared_ptr<LoadRegistry> registry_ = std::make_shared<LoadRegistry>();

  std::atomic<bool> started_ = false;
  std::mutex startMutex_;
  std::optional<ExitHook> exitHook_;
};

}  // namespace triptych::detail

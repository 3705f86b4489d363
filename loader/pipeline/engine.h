#pragma once

#include <memory>
#include <optional>

#include "loader/pipeline/order_book.h"
#include "triptych/load_handle.h"

namespace triptych::detail {

/// How a load departs from its request.
struct LoadStyle {
  Product product = Product::Bitmap;
  std::optional<Urgency> urgency{};
  bool keepsInMemory = true;
  bool hearsUpdates = false;
};

/// Joins callers, on any thread, to the pipeline on the loop's. Thread-safe.
class Engine : private LoadRouter {
 public:
  explicit Engine(LoaderOptions options);
  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;
  ~Engine() override;

  /// Ends every load. Callbacks that are still running may go on using the engine meanwhile.
  void close() { registry_->close(); }

  Context& context() { return context_; }
  const std::shared_ptr<Executor>& executorFor(const RequestSpec& request) const {
    return request.executor ? request.executor : context_.options.executor;
  }

  /// A usable image from memory, counted as a load that has ended.
  std::optional<Image> takeMemoryHit(const RequestSpec& request);

  /// Null if the engine has closed. Apart from `submit`, so that the caller can keep the load
  /// before anything is delivered.
  std::shared_ptr<Load> createLoad(Observer observer) {
    return Load::create(registry_, std::move(observer));
  }
  void submit(const std::shared_ptr<Load>& load, const RequestSpec& request, LoadStyle style = {});
  LoadHandle start(Observer observer, const RequestSpec& request, LoadStyle style = {});

  void setPaused(bool paused);
  void awaitRefreshes();

 private:
  MemoryEntryPtr findInMemory(const RequestSpec& request);

  std::optional<Verdict> usableAtOnce(const MemoryEntry& entry, const RequestSpec& request) const;

  void withdraw(LoadId id) override;
  void setUrgency(LoadId id, Urgency urgency) override;
  void postToDeliveryThread(Task task) override { context_.delivery.post(std::move(task)); }

  Context context_;
  OrderBook orders_{context_};
  const std::shared_ptr<LoadRegistry> registry_ = std::make_shared<LoadRegistry>();
};

}  // namespace triptych::detail

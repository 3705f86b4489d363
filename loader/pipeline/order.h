#pragma once

#include <functional>
#include <memory>

#include "loader/pipeline/image_job.h"

namespace triptych::detail {

struct OrderTerms {
  PlanPtr plan;
  Product product = Product::Bitmap;
  CachePolicy policy = CachePolicy::Default;
  Demand demand{};
  bool keepsInMemory = true;
};

/// One load's side of the pipeline: it subscribes to the right jobs, and puts the result in memory.
/// Destroying it withdraws it. Only for the loop's thread.
class Order {
 public:
  struct Handlers {
    std::function<void(const JobUpdate&)> onUpdate;
    /// May destroy the order, even before `start` has returned.
    std::function<void(const Result<ImageOutcome>&)> onDone;
  };

  Order(Context& context, OrderTerms terms, Handlers handlers)
      : context_(context), terms_(std::move(terms)), handlers_(std::move(handlers)) {}

  /// Goes straight to a job of the terms' policy, with no stale copy first.
  void startRefresh() { subscribe(terms_.policy, &Order::onResult); }
  void start();
  void setUrgency(Urgency urgency);
  void fail(const Error& cause) { onResult(terms_.plan->source.failure(cause)); }

 private:
  void subscribe(CachePolicy policy, void (Order::*onDone)(const Result<ImageOutcome>&));
  void onCachedCopy(const Result<ImageOutcome>& result);
  void onResult(const Result<ImageOutcome>& result);
  void remember(const ImageOutcome& outcome);

  Context& context_;
  OrderTerms terms_;
  Handlers handlers_;
  std::unique_ptr<ImageSubscription> subscription_;
};

}  // namespace triptych::detail

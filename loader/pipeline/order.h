#pragma once

#include <functional>
#include <memory>

#include "loader/pipeline/image_job.h"

namespace triptych::detail {

struct OrderTerms {
  PlanPtr plan;
  Product product = Product::Bitmap;
  Demand demand{};
  bool keepsInMemory = true;
  /// Goes straight to the server, with no stale copy first.
  bool isRefresh = false;
};

/// One load's side of the pipeline: it subscribes to the right jobs, and puts the result in memory.
/// Destroying it withdraws it.
class Order {
 public:
  struct Handlers {
    std::function<void(const JobUpdate&)> onUpdate;
    /// May destroy the order, even before `proceed` has returned.
    std::function<void(const Result<ImageOutcome>&)> onDone;
  };

  Order(Pipeline& pipeline, OrderTerms terms, Handlers handlers)
      : pipeline_(pipeline), terms_(std::move(terms)), handlers_(std::move(handlers)) {}

  /// Starts, or goes on after `hold`.
  void proceed();
  /// No further stage starts for its sake.
  void hold();
  /// Lets go of all that its jobs have, such as a body. `proceed` then starts afresh.
  void shelve() { subscription_.reset(); }

  const OrderTerms& terms() const { return terms_; }
  void setUrgency(Urgency urgency);
  void fail(const Error& cause) { onResult(terms_.plan->source.failure(cause)); }

 private:
  using OnResult = void (Order::*)(const Result<ImageOutcome>&);

  Demand demand() const;
  void chooseAmongSizedUrls();
  void examineFile();
  void subscribe(CachePolicy policy, OnResult onDone);
  void onCachedCopy(const Result<ImageOutcome>& result);
  void onResult(const Result<ImageOutcome>& result);
  void remember(const ImageOutcome& outcome);

  Pipeline& pipeline_;
  OrderTerms terms_;
  Handlers handlers_;
  bool held_ = false;
  bool hasChosen_ = false;
  std::optional<Work> choosing_;
  std::unique_ptr<SourceSubscription> examining_;
  std::optional<SourceOutcome> file_;
  std::unique_ptr<ImageSubscription> subscription_;
};

}  // namespace triptych::detail

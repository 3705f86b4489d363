#pragma once

#include <future>
#include <unordered_map>

#include "loader/pipeline/load.h"
#include "loader/pipeline/order.h"

namespace triptych::detail {

/// The orders in flight: those of loads, and the refreshes that nobody waits for. Only for the
/// loop's thread.
class OrderBook {
 public:
  explicit OrderBook(Context& context) : context_(context) {}

  void open(const std::shared_ptr<Load>& load, const OrderTerms& terms);
  void withdraw(LoadId id);
  void setUrgency(LoadId id, Urgency urgency);

  /// Hurries the refreshes along, and keeps the promise once there are none.
  void awaitRefreshes(std::promise<void> done);
  void clear();

 private:
  void refreshInBackground(OrderTerms terms);

  Context& context_;
  std::unordered_map<LoadId, Order> orders_;
  std::unordered_map<std::string, Order> refreshes_;  // By memory key.
  std::vector<std::promise<void>> refreshWaiters_;
};

}  // namespace triptych::detail

#pragma once

#include <unordered_map>

#include "loader/delivery/load.h"
#include "loader/pipeline/pacer.h"
#include "loader/runtime/completion.h"

namespace triptych::detail {

/// The orders in flight: those of loads, and the refreshes that nobody waits for.
class OrderBook {
 public:
  explicit OrderBook(Pipeline& pipeline) : pipeline_(pipeline), pacer_(pipeline) {}

  using Plans = std::vector<Result<PlanPtr>>;
  /// What a load has yet to try: its request, and then its fallbacks.
  struct Attempts {
    Plans left;
    std::optional<Error> failure{};  ///< The request's own, once it has failed.
  };
  /// Gives `terms` the next plan that is sound.
  void open(const std::shared_ptr<Load>& load, OrderTerms terms, Attempts attempts);
  void withdraw(LoadId id);
  void setUrgency(LoadId id, Urgency urgency);

  /// Starts whatever can start.
  void dispatch();

  /// Hurries along the work that no load waits for, and lets go of the token once there is none.
  void awaitBackground(Completion::Token token);
  /// Drops every order. Their loads are not told.
  void clear() noexcept;
  /// Drops all the work, and fails every load with it.
  void failAllForWantOfMemory() noexcept;

 private:
  struct Entry {
    Entry(Pipeline& pipeline, std::shared_ptr<Load> of, OrderTerms terms, Attempts rest,
          Order::Handlers handlers)
        : load(std::move(of)),
          attempts(std::move(rest)),
          outlet(load->outlet()),
          order(pipeline, std::move(terms), std::move(handlers)) {}

    const std::shared_ptr<Load> load;
    Attempts attempts;
    const std::shared_ptr<Outlet> outlet;
    Order order;
  };

  void close(LoadId id, const Result<ImageOutcome>& result);
  void refreshInBackground(OrderTerms terms);

  Pipeline& pipeline_;
  Pacer pacer_;
  std::unordered_map<LoadId, Entry> orders_;
  std::unordered_map<std::string, Order> refreshes_;  // By generation and memory key.
  std::vector<Completion::Token> backgroundWaiters_;
};

}  // namespace triptych::detail

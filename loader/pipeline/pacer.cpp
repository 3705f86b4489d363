#include "loader/pipeline/pacer.h"

namespace triptych::detail {
namespace {

using std::chrono::milliseconds;

// Orders go on a few at a time, since the outlet may soon be full again. Holding and releasing a
// long queue for each result would take longer than the results do.
constexpr int kReleasedAtOnce = 64;
constexpr milliseconds kReleaseInterval(10);
// An executor that is merely slow loses no work.
constexpr milliseconds kPatienceForExecutor(250);

}  // namespace

Pacer::Rank Pacer::rankOf(const Order& order) {
  const Standing& standing = order.terms().demand.standing;
  return {-static_cast<int>(standing.urgency), standing.seniority};
}

void Pacer::admit(Order& order, const std::shared_ptr<Outlet>& outlet) {
  Line& line = lines_[outlet.get()];
  line.outlet = outlet;
  if (outlet && outlet->isFull()) {
    watched_.insert(outlet.get());
    line.held.emplace(rankOf(order), &order);
    return order.hold();
  }
  line.moving.insert(&order);
  ++moving_;
  order.proceed();
}

void Pacer::dismiss(Order& order, const Outlet* outlet) noexcept {
  const auto found = lines_.find(outlet);
  if (found == lines_.end()) return;
  Line& line = found->second;
  moving_ -= line.moving.erase(&order);
  line.held.erase(rankOf(order));
  line.heldWithJobs.erase(&order);
  if (line.moving.empty() && line.held.empty() && !watched_.contains(outlet)) lines_.erase(found);
}

void Pacer::setUrgency(Order& order, const Outlet* outlet, Urgency urgency) {
  auto& held = lines_.at(outlet).held;
  auto place = held.extract(rankOf(order));
  order.setUrgency(urgency);
  if (!place) return;
  place.key() = rankOf(order);
  held.insert(std::move(place));
}

void Pacer::noteDelivery(const Outlet* outlet) {
  if (outlet != nullptr && outlet->isFull() && lines_.contains(outlet)) watched_.insert(outlet);
}

void Pacer::pace() {
  timer_.reset();
  if (watched_.empty()) return;
  auto next = SteadyClock::time_point::max();
  for (const Outlet* outlet : std::vector(watched_.begin(), watched_.end())) {
    Line& line = lines_.at(outlet);
    if (!outlet->isFull()) next = std::min(next, release(line).value_or(next));
    if (outlet->isFull()) next = std::min(next, holdBack(line).value_or(next));
    if (!line.held.empty()) continue;
    watched_.erase(outlet);
    if (line.moving.empty()) lines_.erase(outlet);
  }
  if (next == SteadyClock::time_point::max()) return;
  timer_.emplace(pipeline_.loop, std::chrono::ceil<milliseconds>(next - SteadyClock::now()), [] {});
}

std::optional<SteadyClock::time_point> Pacer::holdBack(Line& line) {
  for (Order* order : line.moving) {
    line.held.emplace(rankOf(*order), order);
    line.heldWithJobs.insert(order);
    order->hold();
  }
  moving_ -= line.moving.size();
  line.moving = std::unordered_set<Order*>();  // Clearing would keep, and walk, every bucket.

  const auto now = SteadyClock::now();
  if (!line.fullSince) line.fullSince = now;
  if (line.heldWithJobs.empty() || moving_ == 0) return std::nullopt;
  if (now < *line.fullSince + kPatienceForExecutor) return *line.fullSince + kPatienceForExecutor;
  // Whatever has to wait for them wakes the loop.
  if (!pipeline_.isCrowded()) return std::nullopt;
  // Their bodies are in the way of other loads. Those that have arrived go to the disk.
  for (Order* order : std::exchange(line.heldWithJobs, {})) order->shelve();
  return std::nullopt;
}

std::optional<SteadyClock::time_point> Pacer::release(Line& line) {
  const auto now = SteadyClock::now();
  if (!std::exchange(line.fullSince, std::nullopt) && now < line.nextRelease)
    return line.nextRelease;
  for (int count = 0; count < kReleasedAtOnce && !line.held.empty() && !line.outlet->isFull();
       ++count) {
    Order* order = line.held.extract(line.held.begin()).mapped();
    line.heldWithJobs.erase(order);
    line.moving.insert(order);
    ++moving_;
    order->proceed();
  }
  return line.nextRelease = now + kReleaseInterval;
}

void Pacer::clear() {
  lines_.clear();
  watched_.clear();
  moving_ = 0;
  timer_.reset();
}

}  // namespace triptych::detail

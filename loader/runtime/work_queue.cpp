#include "loader/runtime/work_queue.h"

#include <algorithm>
#include <utility>

namespace triptych::detail {

WorkQueue::Ticket::Ticket(WorkQueue& queue, const std::string& group, Rank rank,
                          std::function<void()> start)
    : queue_(queue),
      group_(queue.groupNamed(group)),
      position_(rank, queue.ticketCount_++),
      start_(std::move(start)) {
  group_.waiting.emplace(position_, this);
  queue_.update(group_);
}

WorkQueue::Ticket::~Ticket() {
  setIdle(false);
  for (Slots* slots : {&group_.slots, &queue_.slots_}) slots->running -= running_ ? 1 : 0;
  group_.waiting.erase(position_);
  queue_.update(group_);
}

void WorkQueue::Ticket::setUrgency(Urgency urgency) {
  if (running_ || position_.first.urgency == urgency) return;
  auto node = group_.waiting.extract(position_);
  position_.first.urgency = urgency;
  node.key() = position_;
  group_.waiting.insert(std::move(node));
  queue_.update(group_);
}

void WorkQueue::Ticket::setIdle(bool idle) {
  if (!running_ || std::exchange(idle_, idle) == idle) return;
  for (Slots* slots : {&group_.slots, &queue_.slots_}) slots->idle += idle ? 1 : -1;
  queue_.update(group_);
}

// A prefetch never takes the last slot, so that what is on screen need not wait for one to end.
bool WorkQueue::Slots::hasOneFor(Urgency urgency, int limit) const {
  return takenFor(urgency) < (urgency == Urgency::Prefetch && limit > 1 ? limit - 1 : limit);
}

// Of 32 slots, one group gets at most 25 and a second 5. The last is only for a group with none.
bool WorkQueue::isWithinShare(const Group& group, Urgency urgency) const {
  const int own = group.slots.takenFor(urgency);
  return sharing_ == Sharing::FirstCome || own == 0 ||
         own / 4 < limit_ - slots_.takenFor(urgency) - 1;
}

void WorkQueue::dispatch(Urgency minimum, const Gate& gate) {
  // Only groups with slots, and this many others, are passed over, so each search is short.
  constexpr int kMostRefusals = 40;
  int refusals = 0;
  for (auto next = inOrder_.begin(); next != inOrder_.end() && next->first != kNever;) {
    const Urgency urgency = next->first.first.urgency;
    Group& group = *(next++)->second;
    if (!isWithinShare(group, urgency)) continue;
    if (urgency < minimum || !slots_.hasOneFor(urgency, limit_)) return;
    if (gate && !gate(group.name, urgency)) {
      if (++refusals == kMostRefusals) return;
      continue;
    }
    Ticket& ticket = *group.waiting.extract(group.waiting.begin()).mapped();
    ticket.running_ = true;
    ++group.slots.running;
    ++slots_.running;
    update(group);
    std::exchange(ticket.start_, {})();
    next = inOrder_.begin();
    refusals = 0;
  }
}

WorkQueue::Ticket* WorkQueue::firstOf(Urgency urgency) const {
  Ticket* first = nullptr;
  for (const auto& [name, group] : byName_) {
    const auto found = group.waiting.lower_bound({{urgency, 0}, 0});
    if (found == group.waiting.end() || found->second->urgency() != urgency || group.held) continue;
    if (first == nullptr || found->first < first->position_) first = found->second;
  }
  return first;
}

void WorkQueue::setUnlimited(const std::string& group, bool unlimited) {
  Group& found = groupNamed(group);
  found.unlimited = unlimited;
  update(found);
}

int WorkQueue::runningIn(const std::string& group) const {
  const auto found = byName_.find(group);
  return found == byName_.end() ? 0 : found->second.slots.running;
}

std::optional<std::uint64_t> WorkQueue::firstOrderIn(const std::string& group) const {
  const auto found = byName_.find(group);
  if (found == byName_.end() || found->second.waiting.empty()) return std::nullopt;
  return found->second.waiting.begin()->second->position_.first.order;
}

void WorkQueue::setHeld(const std::string& group, bool held) {
  Group& found = groupNamed(group);
  found.held = held;
  update(found);
}

WorkQueue::Group& WorkQueue::groupNamed(const std::string& name) {
  if (const auto found = byName_.find(name); found != byName_.end()) return found->second;
  Groups added{{kNever, nullptr}};
  Group& group = byName_.emplace(name, Group{name, added.begin()}).first->second;
  group.place->second = &group;
  group.place = inOrder_.insert(added.extract(group.place));
  return group;
}

void WorkQueue::update(Group& group) {
  auto node = inOrder_.extract(group.place);
  if (group.waiting.empty() && group.slots.running == 0 && !group.held)
    return void(byName_.erase(byName_.find(group.name)));
  const Position first = group.waiting.empty() ? kNever : group.waiting.begin()->first;
  const bool hasSlot = group.unlimited || group.slots.hasOneFor(first.first.urgency, groupLimit_);
  node.key() = hasSlot && !group.held ? first : kNever;
  group.place = inOrder_.insert(std::move(node));
}

}  // namespace triptych::detail

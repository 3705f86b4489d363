#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <unordered_map>

#include "loader/runtime/task.h"
#include "triptych/request.h"

namespace triptych::detail {

/// A `Priority`, or above them all, that of a thread which is blocked on the result.
enum class Urgency { Prefetch, Low, Normal, High, Blocking };

constexpr Urgency urgencyOf(Priority priority) { return static_cast<Urgency>(priority); }

/// Decides what runs next, under a limit in all and a limit for each group, such as a host. A full
/// group holds up no other. Every operation is O(log n). Only for the loop's thread.
class WorkQueue {
  struct Group;
  /// The most urgent first, then the oldest.
  using Rank = std::pair<int, std::uint64_t>;

 public:
  /// A place in the queue and later one of its slots, given up on destruction.
  class Ticket {
   public:
    /// `start` is called from `dispatch`, and only hands the work to another thread.
    Ticket(WorkQueue& queue, const std::string& group, Urgency urgency, Task start);
    Ticket(const Ticket&) = delete;
    Ticket& operator=(const Ticket&) = delete;
    ~Ticket();

    void setUrgency(Urgency urgency);

   private:
    friend class WorkQueue;
    WorkQueue& queue_;
    Group& group_;
    Rank rank_;
    Task start_;
    bool running_ = false;
  };

  WorkQueue(int limit, int groupLimit) : limit_(limit), groupLimit_(groupLimit) {}

  /// Starts whatever has room and is at least this urgent.
  void dispatch(Urgency minimum);

  /// Lifts or restores the group's own limit, until the group is next empty.
  void setUnlimited(const std::string& group, bool unlimited);
  /// Nothing in the group starts until each `hold` has had its `release`.
  void hold(const std::string& group);
  void release(const std::string& group);

 private:
  struct Group {
    std::string name;
    std::map<Rank, Ticket*> waiting;
    std::optional<Rank> offered;  // Its entry in `offers_`.
    int running = 0;
    int holds = 0;
    bool unlimited = false;
  };

  Group& groupNamed(const std::string& name);
  /// Call after any change to a group. May destroy it.
  void update(Group& group);

  const int limit_;
  const int groupLimit_;
  int running_ = 0;
  std::uint64_t nextSequence_ = 0;
  std::unordered_map<std::string, Group> groups_;
  std::map<Rank, Group*> offers_;  // The first in line of each group that has room.
};

}  // namespace triptych::detail

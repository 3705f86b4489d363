#pragma once

#include <algorithm>
#include <string>
#include <unordered_map>

namespace triptych::detail {

/// A map of weak references: values with an `expired()` method. It drops the expired ones whenever
/// it has doubled, so its size follows the live ones at a constant cost for each insertion.
template <class Value>
class SweepingMap {
 public:
  void put(const std::string& key, Value value) {
    if (entries_.size() >= sweepAt_) {
      removeIf([](const Value& entry) { return entry.expired(); });
      sweepAt_ = std::max(kLeastSweepSize, 2 * entries_.size());
    }
    entries_.insert_or_assign(key, std::move(value));
  }

  /// The value may have expired.
  const Value* find(const std::string& key) const {
    const auto found = entries_.find(key);
    return found == entries_.end() ? nullptr : &found->second;
  }

  void remove(const std::string& key) { entries_.erase(key); }

  template <class Predicate>
  void removeIf(Predicate matches) {
    std::erase_if(entries_, [&](const auto& entry) { return matches(entry.second); });
  }

 private:
  static constexpr std::size_t kLeastSweepSize = 64;

  std::unordered_map<std::string, Value> entries_;
  std::size_t sweepAt_ = kLeastSweepSize;
};

}  // namespace triptych::detail

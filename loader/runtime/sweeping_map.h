#pragma once

#include <algorithm>
#include <memory>
#include <string>
#include <unordered_map>
#include <utility>

namespace triptych::detail {

/// A map of weak references: values with an `expired()` method. It drops the expired ones whenever
/// it has doubled, so its size follows the live ones at a constant cost for each insertion.
template <class Value, class Key = std::string>
class SweepingMap {
 public:
  void put(const Key& key, Value value) {
    if (entries_.size() >= sweepAt_) sweep();
    entries_.insert_or_assign(key, std::move(value));
  }

  /// The value may have expired.
  Value* find(const Key& key) {
    const auto found = entries_.find(key);
    return found == entries_.end() ? nullptr : &found->second;
  }

  /// For a map of `weak_ptr`s: what the key leads to, or else a new one made of `arguments`.
  template <class... Arguments>
  auto findOrCreate(const Key& key, const Arguments&... arguments) {
    const Value* known = find(key);
    auto object = known ? known->lock() : nullptr;
    if (!object) put(key, object = std::make_shared<typename Value::element_type>(arguments...));
    return object;
  }

  void remove(const Key& key) { entries_.erase(key); }

  auto begin() const { return entries_.begin(); }
  auto end() const { return entries_.end(); }

  void sweep() {
    std::erase_if(entries_, [](const auto& entry) { return entry.second.expired(); });
    sweepAt_ = std::max(kLeastSweepSize, 2 * entries_.size());
  }

 private:
  static constexpr std::size_t kLeastSweepSize = 64;

  std::unordered_map<Key, Value> entries_;
  std::size_t sweepAt_ = kLeastSweepSize;
};

}  // namespace triptych::detail

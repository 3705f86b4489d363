#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <mutex>
#include <optional>
#include <stdexcept>
#include <utility>
#include <vector>

#include "triptych/linked_hash_map.h"
#include "triptych/misuse.h"

namespace triptych {

/// Optional behaviour of an `LruCache`. Hooks run outside its lock, so they may call the cache.
template <class Key, class Value>
struct LruCacheHooks {
  /// The entry's share of `maxSize`, asked once when it is stored. Without the hook, 1.
  std::function<std::size_t(const Key&, const Value&)> sizeOf{};

  /// Computes a value on a miss. If another value is put meanwhile, that one stays and the
  /// computed one is reported to `entryRemoved`.
  std::function<std::optional<Value>(const Key&)> create{};

  /// `evicted` is true when a value was dropped for lack of room. `newValue` is null unless the
  /// value was replaced.
  std::function<void(bool evicted, const Key&, const Value& oldValue, const Value* newValue)>
      entryRemoved{};
};

/// A cache that drops its least recently used entries beyond `maxSize`. Thread-safe.
/// Values are copied out, so keep large ones in a `std::shared_ptr`.
///
///     LruCache<int, std::string> cache(1 << 20, {.sizeOf = [](int, auto& s) { return s.size();
///     }}); cache.put(7, "seven"); if (auto text = cache.get(7)) use(*text);
template <class Key, class Value, class Hash = std::hash<Key>>
class LruCache {
 public:
  /// Throws `std::invalid_argument` if `maxSize` is 0.
  explicit LruCache(std::size_t maxSize, LruCacheHooks<Key, Value> hooks = {})
      : hooks_(std::move(hooks)), maxSize_(checkedLimit(maxSize)) {}

  /// The cached or created value, which becomes the most recently used.
  std::optional<Value> get(const Key& key) {
    {
      const std::lock_guard lock(mutex_);
      if (const Entry* entry = entries_.get(key)) {
        ++hits_;
        return entry->value;
      }
      ++misses_;
    }
    return hooks_.create ? create(key) : std::nullopt;
  }

  /// Whether the key is cached. Changes neither the order nor the counts.
  bool contains(const Key& key) const {
    const std::lock_guard lock(mutex_);
    return entries_.peek(key) != nullptr;
  }

  /// Returns the key's previous value. A value larger than `maxSize` displaces only that one, and
  /// is itself reported as evicted at once.
  std::optional<Value> put(const Key& key, Value value) {
    Entry entry = measured(key, std::move(value));
    std::optional<Value> previous;
    Removals removals;
    {
      const std::lock_guard lock(mutex_);
      ++puts_;
      previous = take(key);
      if (previous) removals.push_back({false, key, *previous, entry.value});
      insert(key, std::move(entry), removals);
    }
    report(removals);
    return previous;
  }

  /// Returns the value that was removed, if any.
  std::optional<Value> remove(const Key& key) {
    std::unique_lock lock(mutex_);
    std::optional<Value> previous = take(key);
    lock.unlock();
    if (previous && hooks_.entryRemoved) hooks_.entryRemoved(false, key, *previous, nullptr);
    return previous;
  }

  /// Evicts the oldest entries until `size()` is at most `size`. The limit stays as it is.
  void trimToSize(std::size_t size) {
    evictWhile([&] { return size_ > size; });
  }

  /// Changes the limit and trims to it. Throws `std::invalid_argument` if `maxSize` is 0.
  void resize(std::size_t maxSize) {
    {
      const std::lock_guard lock(mutex_);
      maxSize_ = checkedLimit(maxSize);
    }
    evictWhile([&] { return size_ > maxSize_; });
  }

  void evictAll() {
    evictWhile([&] { return !entries_.empty(); });
  }

  /// A copy of the contents, oldest first.
  std::vector<std::pair<Key, Value>> snapshot() const {
    std::vector<std::pair<Key, Value>> copy;
    const std::lock_guard lock(mutex_);
    copy.reserve(entries_.size());
    for (auto [key, entry] : entries_) copy.emplace_back(key, entry.value);
    return copy;
  }

  std::size_t size() const { return read(size_); }
  std::size_t maxSize() const { return read(maxSize_); }
  std::uint64_t hitCount() const { return read(hits_); }
  std::uint64_t missCount() const { return read(misses_); }
  std::uint64_t putCount() const { return read(puts_); }
  std::uint64_t createCount() const { return read(creates_); }
  std::uint64_t evictionCount() const { return read(evictions_); }

 private:
  struct Entry {
    Value value;
    std::size_t size;
  };
  // Collected under the lock; reported, and destroyed, after it.
  struct Removal {
    bool evicted;
    Key key;
    Value oldValue;
    std::optional<Value> newValue;
  };
  using Removals = std::vector<Removal>;

  static std::size_t checkedLimit(std::size_t maxSize) {
    if (maxSize == 0)
      detail::reportMisuse(std::invalid_argument("an LruCache's maxSize must be at least 1"));
    return maxSize;
  }

  template <class Field>
  Field read(const Field& field) const {
    const std::lock_guard lock(mutex_);
    return field;
  }

  Entry measured(const Key& key, Value value) const {
    const std::size_t size = hooks_.sizeOf ? hooks_.sizeOf(key, value) : 1;
    return {std::move(value), size};
  }

  std::optional<Value> create(const Key& key) {
    std::optional<Value> created = hooks_.create(key);
    if (!created) return std::nullopt;
    Entry entry = measured(key, *created);
    Removals removals;
    {
      const std::lock_guard lock(mutex_);
      ++creates_;
      if (const Entry* winner = entries_.get(key)) {
        removals.push_back({false, key, std::move(entry.value), winner->value});
        created.emplace(winner->value);
      } else {
        insert(key, std::move(entry), removals);
      }
    }
    report(removals);
    return created;
  }

  std::optional<Value> take(const Key& key) {
    std::optional<Entry> entry = entries_.remove(key);
    if (!entry) return std::nullopt;
    size_ -= entry->size;
    return std::move(entry->value);
  }

  void insert(const Key& key, Entry entry, Removals& removals) {
    if (entry.size > maxSize_) {
      ++evictions_;
      removals.push_back({true, key, std::move(entry.value), std::nullopt});
      return;
    }
    while (size_ > maxSize_ - entry.size) evictOldest(removals);
    const std::size_t size = entry.size;
    entries_.put(key, std::move(entry));
    size_ += size;
  }

  void evictOldest(Removals& removals) {
    Key key = (*entries_.begin()).first;
    Value value = take(key).value();
    ++evictions_;
    removals.push_back({true, std::move(key), std::move(value), std::nullopt});
  }

  template <class Condition>
  void evictWhile(Condition condition) {
    Removals removals;
    {
      const std::lock_guard lock(mutex_);
      while (condition()) evictOldest(removals);
    }
    report(removals);
  }

  void report(const Removals& removals) const {
    if (!hooks_.entryRemoved) return;
    for (const auto& [evicted, key, oldValue, newValue] : removals) {
      hooks_.entryRemoved(evicted, key, oldValue, newValue ? &*newValue : nullptr);
    }
  }

  const LruCacheHooks<Key, Value> hooks_;
  mutable std::mutex mutex_;
  LinkedHashMap<Key, Entry, Hash> entries_{LinkOrder::Access};
  std::size_t maxSize_;
  std::size_t size_ = 0;
  std::uint64_t hits_ = 0, misses_ = 0, puts_ = 0, creates_ = 0, evictions_ = 0;
};

}  // namespace triptych

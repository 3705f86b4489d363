#pragma once

#include <functional>
#include <memory>

#include "loader/disk/entry_catalog.h"
#include "src/disk/disk_store.h"

namespace triptych::detail {

/// One tier's journalled cache, opened on first use, which keeps the catalog in step with it.
/// Not thread-safe.
class WritableTier : private Supervisor {
 public:
  struct Shared {
    CacheDirectory& directory;
    const LoaderOptions& options;
    EntryCatalog& catalog;
    /// Whether a caller is blocked until the writer is done.
    std::function<bool()> isAwaited;
    bool warnedOfLock = false;
  };

  WritableTier(Tier tier, Shared& shared) : tier_(tier), shared_(shared) {}
  WritableTier(const WritableTier&) = delete;
  WritableTier& operator=(const WritableTier&) = delete;
  ~WritableTier() override;

  /// Null unless the directory already holds this cache, so that reading leaves no trace.
  DiskStore* ifPresent();
  /// Null if the cache cannot be made.
  DiskStore* created();

  /// Takes in what other processes have done. Null unless the catalog is now right for this tier.
  DiskStore* catchUp();
  /// Another process has had the lock for too long, and has not been seen to let go.
  bool isLockedOut() const { return lockedOut_; }

  struct Aged {
    std::string name;
    FileTime lastUse;
  };
  std::optional<Aged> oldest();
  /// A journal orders one tier. The times of the record files order the two against each other.
  void touch(const std::string& name);

 private:
  void onAdded(const std::string& key, DiskUsage usage) override;
  void onUsed(const std::string& key) noexcept override { shared_.catalog.noteUse(key); }
  void onRemoved(const std::string& key, DiskUsage usage) noexcept override;
  void onCleared() noexcept override { shared_.catalog.clear(tier_); }
  bool keepWaiting(std::chrono::milliseconds waited) override;
  void onLocked() noexcept override { lockedOut_ = false; }
  void onError(const Error& error);

  const Tier tier_;
  Shared& shared_;
  bool lockedOut_ = false;
  std::shared_ptr<DiskStore> store_;
};

}  // namespace triptych::detail

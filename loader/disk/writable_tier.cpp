#include "loader/disk/writable_tier.h"

#include <limits>

#include "loader/disk/disk_entry.h"
#include "src/support/logger.h"
#include "src/support/utf8_path.h"

namespace triptych::detail {
namespace {

constexpr std::chrono::milliseconds kLockTimeout(500);

}  // namespace

WritableTier::~WritableTier() {
  if (store_) store_->close();
}

DiskStore* WritableTier::ifPresent() {
  return store_ || shared_.directory.holdsCache(tier_) ? created() : nullptr;
}

DiskStore* WritableTier::created() {
  if (store_ || !shared_.directory.isUsable()) return store_.get();
  const LoaderOptions& options = shared_.options;
  // It has no limit of its own, since the two tiers are trimmed as one.
  auto store = std::make_shared<DiskStore>(
      shared_.directory.pathOf(tier_), CacheDirectory::appVersionOf(tier_), kValuesPerEntry,
      std::numeric_limits<std::uint64_t>::max(),
      DiskLruCacheOptions{
          .fileSystem = options.fileSystem,
          .ownsKey = isEntryName,
          .verify = [&options](const auto& snapshot) { return isSoundEntry(snapshot, options); },
          .onError = [this](const Error& error) { onError(error); }},
      static_cast<Supervisor*>(this));
  if (const Result<void> opened = store->open(); !opened) {
    onError(opened.error());
    return nullptr;
  }
  return (store_ = std::move(store)).get();
}

DiskStore* WritableTier::catchUp() {
  DiskStore* store = ifPresent();
  return store != nullptr && store->inspect([](const EntryIndex&) {}) ? store : nullptr;
}

std::optional<WritableTier::Aged> WritableTier::oldest() {
  std::optional<Aged> found;
  if (!store_) return found;
  (void)store_->inspect([&](const EntryIndex& index) {
    if (index.entries().empty()) return;
    const std::string& name = (*index.entries().begin()).first;
    const auto status =
        shared_.options.fileSystem->status(store_->files().value(name, kRecordValue));
    found = {name, status ? status->modified : FileTime()};
  });
  return found;
}

void WritableTier::touch(const std::string& name) {
  try {
    shared_.options.fileSystem->setModified(store_->files().value(name, kRecordValue),
                                            std::chrono::system_clock::now());
  } catch (const std::system_error&) {
    return;  // It has gone, or the disk is read-only.
  }
}

void WritableTier::onAdded(const std::string& key, DiskUsage usage) {
  shared_.catalog.add(tier_, key, usage);
}

void WritableTier::onRemoved(const std::string& key, DiskUsage usage) noexcept {
  shared_.catalog.remove(tier_, key, usage);
}

// No load waits for the writer, so it can wait for ever, unless a caller is waiting for it.
bool WritableTier::keepWaiting(std::chrono::milliseconds waited) {
  if (waited >= kLockTimeout) lockedOut_ = true;
  if (lockedOut_ && !std::exchange(shared_.warnedOfLock, true)) {
    logMessage(LogLevel::Warning, "another process is keeping the disk cache locked, so images ",
               "are not being kept until it lets go: ", utf8Of(shared_.directory.path()));
  }
  return !lockedOut_ || !shared_.isAwaited();
}

void WritableTier::onError(const Error& error) {
  if (!lockedOut_) shared_.directory.warnOnce(error.message);
}

}  // namespace triptych::detail

#include "loader/cache/disk_tiers.h"

#include "loader/cache/disk_entry.h"
#include "loader/platform.h"
#include "src/disk/journal_format.h"
#include "src/support/file_reading.h"
#include "src/support/logger.h"

namespace triptych::detail {
namespace {

constexpr int kOkHttpAppVersion = 201105;
constexpr int kResizedAppVersion = 1;

}  // namespace

const std::filesystem::path& DiskTiers::directory() {
  std::call_once(directoryChosen_, [this] {
    directory_ =
        options_.cacheDirectory.empty() ? defaultCacheDirectory() : options_.cacheDirectory;
  });
  return directory_;
}

bool DiskTiers::holdsCache(const std::filesystem::path& directory, int appVersion) const {
  FileSystem& fileSystem = *options_.fileSystem;
  try {
    if (!fileSystem.status(directory)) return false;
    if (const std::unique_ptr<File> journal =
            fileSystem.open(directory / "journal", OpenMode::Read)) {
      const std::string start = readRange(*journal, 0, 64);
      std::string_view text = start;
      if (const auto header = takeJournalHeader(text))
        return header == JournalHeader{appVersion, kValuesPerEntry};
    }
    bool hasEntries = false;
    fileSystem.list(directory, [&](std::string_view name) {
      hasEntries |= isEntryName(takeUntil(name, '.')) && (name == "0" || name == "1");
    });
    return hasEntries;
  } catch (const std::system_error&) {
    return false;
  }
}

DiskLruCache* DiskTiers::open(Tier tier, bool create) {
  if (!enabled() || directory().empty()) return nullptr;
  Slot& slot = tier == Tier::Http ? http_ : resized_;
  std::unique_lock lock(slot.mutex);
  if (slot.cache) return &*slot.cache;

  const std::filesystem::path path = directory() / (tier == Tier::Http ? "http" : "resized");
  const int appVersion = tier == Tier::Http ? kOkHttpAppVersion : kResizedAppVersion;
  if (!create && !holdsCache(path, appVersion)) return nullptr;
  Result<DiskLruCache> opened =
      DiskLruCache::open(path, appVersion, kValuesPerEntry, options_.diskCacheBytes,
                         {.fileSystem = options_.fileSystem,
                          .ownsKey = isEntryName,
                          .verify =
                              [this](const DiskLruCache::Snapshot& snapshot) {
                                return isSoundEntry(snapshot, options_);
                              },
                          .onError = [this](const Error& error) { warnOnce(error); }});
  if (opened) return &slot.cache.emplace(std::move(*opened));
  lock.unlock();
  warnOnce(opened.error());
  return nullptr;
}

void DiskTiers::rebalance() {
  DiskLruCache* http = forReading(Tier::Http);
  DiskLruCache* resized = forReading(Tier::Resized);
  if (http == nullptr || resized == nullptr) return;
  const std::uint64_t budget = options_.diskCacheBytes;
  const auto leftBy = [&](DiskLruCache& other) {
    return budget - std::min(other.sizeOnDisk(), budget / 2);
  };
  http->setMaxSize(leftBy(*resized));
  resized->setMaxSize(leftBy(*http));
}

Result<void> DiskTiers::flush() {
  rebalance();
  Result<void> result;
  for (const Tier tier : kDiskTiers) {
    DiskLruCache* cache = forReading(tier);
    if (Result<void> flushed = cache ? cache->flush() : Result<void>(); !flushed) result = flushed;
  }
  return result;
}

void DiskTiers::warnOnce(const Error& error) {
  if (warned_.exchange(true)) return;
  logMessage(LogLevel::Warning,
             "the disk cache is failing, so images may not be kept: ", error.message);
}

}  // namespace triptych::detail

#include "loader/disk/cache_directory.h"

#include "loader/disk/disk_entry.h"
#include "loader/system/platform.h"
#include "src/disk/journal_format.h"
#include "src/support/file_reading.h"
#include "src/support/logger.h"
#include "src/support/utf8_path.h"

namespace triptych::detail {
namespace {

constexpr int kOkHttpAppVersion = 201105;
constexpr int kResizedAppVersion = 1;

bool folderHoldsCache(FileSystem& fileSystem, const std::filesystem::path& folder, int appVersion) {
  if (!fileSystem.status(folder)) return false;
  if (const std::unique_ptr<File> journal = fileSystem.open(folder / "journal", OpenMode::Read)) {
    const std::string start = readRange(*journal, 0, 64);
    std::string_view text = start;
    if (const auto header = takeJournalHeader(text))
      return header == JournalHeader{appVersion, kValuesPerEntry};
  }
  bool hasEntries = false;
  fileSystem.list(folder, [&](std::string_view name) {
    hasEntries |= isEntryName(takeUntil(name, '.')) && (name == "0" || name == "1");
  });
  return hasEntries;
}

}  // namespace

int CacheDirectory::appVersionOf(Tier tier) {
  return tier == Tier::Http ? kOkHttpAppVersion : kResizedAppVersion;
}

const std::filesystem::path& CacheDirectory::path() {
  const std::lock_guard lock(mutex_);
  if (path_) return *path_;
  if (!options_.cacheDirectory.empty()) return path_.emplace(options_.cacheDirectory);
  const std::filesystem::path usual = defaultCacheDirectory();
  return path_.emplace(isShared() || usual.empty() ? usual
                                                   : usual / "apps" / pathOfUtf8(options_.appName));
}

std::filesystem::path CacheDirectory::pathOf(Tier tier) {
  return path() / (tier == Tier::Http ? "http" : "resized");
}

std::filesystem::path CacheDirectory::pathOf(Tier tier, std::string_view entryName, int value) {
  return pathOf(tier) / concat(entryName, '.', value);
}

bool CacheDirectory::holdsCache(Tier tier) {
  try {
    return holdsCacheOrThrow(tier);
  } catch (const std::system_error&) {
    return false;
  }
}

bool CacheDirectory::holdsCacheOrThrow(Tier tier) {
  if (!holdsCache_[tier] && isUsable() &&
      folderHoldsCache(*options_.fileSystem, pathOf(tier), appVersionOf(tier)))
    holdsCache_[tier] = true;
  return holdsCache_[tier];
}

void CacheDirectory::warnOnce(std::string_view failure) {
  if (warned_.exchange(true)) return;
  logMessage(LogLevel::Warning, "the disk cache is failing, so images may not be kept: ", failure);
}

}  // namespace triptych::detail

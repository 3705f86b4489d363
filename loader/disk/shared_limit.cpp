#include "loader/disk/shared_limit.h"

#include <vector>

#include "src/support/text.h"

namespace triptych::detail {
namespace {

constexpr std::string_view kLimitPrefix = "limit-";
constexpr std::chrono::days kLimitLapsesAfter(30);
constexpr std::chrono::minutes kLimitRenewedAfter(1);

}  // namespace

void SharedLimit::declare(std::uint64_t bytes, TimePoint now) {
  const std::filesystem::path file = directory_.path() / concat(kLimitPrefix, bytes);
  options_.fileSystem->open(file, OpenMode::Create);
  options_.fileSystem->setModified(file, now);
}

std::optional<std::uint64_t> SharedLimit::largestDeclared() {
  FileSystem& fileSystem = *options_.fileSystem;
  std::vector<std::uint64_t> limits;
  fileSystem.list(directory_.path(), [&](std::string_view name) {
    if (!name.starts_with(kLimitPrefix)) return;
    if (const auto bytes = parseNumber<std::uint64_t>(name.substr(kLimitPrefix.size())))
      limits.push_back(*bytes);
  });
  std::ranges::sort(limits, std::greater());
  for (const std::uint64_t bytes : limits) {
    const std::filesystem::path file = directory_.path() / concat(kLimitPrefix, bytes);
    const std::optional<FileStatus> status = fileSystem.status(file);
    if (!status) continue;
    if (options_.clock->now() - status->modified < kLimitLapsesAfter) return bytes;
    fileSystem.remove(file);
  }
  return std::nullopt;
}

void SharedLimit::declareOwn(DiskUsage found) {
  if (!directory_.isShared()) return;
  const TimePoint now = options_.clock->now();
  if (declaredAt_ && abs(now - *declaredAt_) < kLimitRenewedAfter) return;
  const std::uint64_t own = options_.diskCacheBytes;
  // Version 0.1 declares nothing, so what it has left stands for its limit.
  bool anyDeclared = false;
  options_.fileSystem->list(directory_.path(), [&](std::string_view name) {
    anyDeclared |= name.starts_with(kLimitPrefix);
  });
  if (!anyDeclared && found.exceeds(own)) declare(found.blocks + own, now);
  declare(own, now);
  declaredAt_ = now;
}

bool SharedLimit::isExceededBy(DiskUsage usage) {
  if (!usage.exceeds(options_.diskCacheBytes)) return false;
  if (!directory_.isShared()) return true;
  return declaredAt_ && usage.exceeds(largestDeclared().value_or(0));
}

}  // namespace triptych::detail

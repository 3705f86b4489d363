#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "src/support/digest.h"
#include "src/support/text.h"
#include "triptych/clock.h"

// The file of one ExpiringCache entry, as docs/disk-cache.md specifies it.
namespace triptych::detail {

inline constexpr std::string_view kExpiringMagic = "triptych-entry 1 ";
inline constexpr std::string_view kExpiringSuffix = ".entry";

struct ExpiringEntry {
  std::string_view key;
  std::string_view value;
  TimePoint expires;
};

inline std::string expiringFileName(std::string_view key) {
  return concat(sha256(key), kExpiringSuffix);
}

inline bool isExpiringFileName(std::string_view name) {
  return name.size() == kSha256Length + kExpiringSuffix.size() && name.ends_with(kExpiringSuffix) &&
         std::ranges::all_of(name.substr(0, kSha256Length), isLowerHex);
}

inline std::string formatExpiringEntry(const ExpiringEntry& entry) {
  const std::string rest = concat(entry.expires.time_since_epoch().count(), ' ', entry.key.size(),
                                  '\n', entry.key, entry.value);
  return concat(kExpiringMagic, checksum(rest), '\n', rest);
}

/// The result points into `file`. Nothing if it is damaged.
inline std::optional<ExpiringEntry> parseExpiringEntry(std::string_view file) {
  const std::string_view firstLine = takeUntil(file, '\n');
  if (firstLine != concat(kExpiringMagic, checksum(file))) return std::nullopt;
  const auto expires = parseNumber<std::int64_t>(takeUntil(file, ' '));
  const auto keyLength = parseNumber<std::size_t>(takeUntil(file, '\n'));
  if (!expires || !keyLength || *keyLength > file.size()) return std::nullopt;
  return ExpiringEntry{file.substr(0, *keyLength), file.substr(*keyLength),
                       TimePoint(std::chrono::milliseconds(*expires))};
}

}  // namespace triptych::detail

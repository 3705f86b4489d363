#pragma once

#include <optional>
#include <string>

#include "loader/http/response_record.h"
#include "loader/request/image_plan.h"
#include "triptych/disk_lru_cache.h"

// What an entry is in both disk tiers: a sealed record, and a body that the record has a checksum
// of.
namespace triptych::detail {

inline constexpr int kRecordValue = 0;
inline constexpr int kBodyValue = 1;
inline constexpr int kValuesPerEntry = 2;

/// The MD5 of `primaryKey`, then that of any `variant`. A primary key's entries so share a prefix.
std::string entryName(std::string_view primaryKey, std::string_view variant = {});
bool isEntryName(std::string_view name);
std::string originalNameOf(const SourceSpec& source);
/// Of the whole original, or of an excerpt.
std::string entryNameFor(const SourceSpec& source, const ResponseRecord& record);

std::optional<ResponseRecord> readRecord(const DiskLruCache::Snapshot& snapshot);

/// The body, without content encoding. Fails with `Corrupt` if it does not match its checksum.
Result<Bytes> checkedBody(Bytes stored, const ResponseRecord& record, std::uint64_t maxBytes);

/// Reads the whole entry. OkHttp's have no checksum, so for those the body must decode.
bool isSoundEntry(const DiskLruCache::Snapshot& snapshot, const LoaderOptions& options);

/// Gives `stored` the headers and times that a 304 has brought.
void applyConfirmation(ResponseRecord& stored, const ResponseRecord& confirmed);

}  // namespace triptych::detail

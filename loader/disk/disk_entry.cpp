#include "loader/disk/disk_entry.h"

#include "loader/http/content_decoder.h"
#include "src/support/digest.h"
#include "src/support/text.h"

namespace triptych::detail {

std::string entryName(std::string_view primaryKey, std::string_view variant) {
  return variant.empty() ? md5(primaryKey) : concat(md5(primaryKey), '-', md5(variant));
}

bool isEntryName(std::string_view name) {
  const auto isMd5 = [](std::string_view part) {
    return part.size() == kMd5Length && std::ranges::all_of(part, isLowerHex);
  };
  return isMd5(name) || (isMd5(takeUntil(name, '-')) && isMd5(name));
}

std::string originalNameOf(const SourceSpec& source) {
  return entryName(source.primaryKey, source.variant);
}

std::string entryNameFor(const SourceSpec& source, const ResponseRecord& record) {
  return record.status == kExcerptStatus ? entryName(source.primaryKey, record.key)
                                         : originalNameOf(source);
}

std::optional<ResponseRecord> readRecord(const DiskLruCache::Snapshot& snapshot) {
  const Result<std::string> text = snapshot.getString(kRecordValue);
  return text ? parseRecord(*text) : std::nullopt;
}

Result<Bytes> checkedBody(Bytes stored, const ResponseRecord& record, std::uint64_t maxBytes) {
  const std::string& expected = record.checksum.empty() ? record.version : record.checksum;
  if (!expected.empty() && expected != checksum(asText(stored))) {
    return Error{ErrorKind::Corrupt, "the cached body does not match its checksum"};
  }
  return decodeContent(std::move(stored), record.headers, maxBytes);
}

bool isSoundEntry(const DiskLruCache::Snapshot& snapshot, const LoaderOptions& options) {
  const std::optional<ResponseRecord> record = readRecord(snapshot);
  Result<Bytes> body = record ? snapshot.getBytes(kBodyValue) : Error();
  if (!body) return false;
  const std::uint64_t limit = std::max<std::uint64_t>(options.maxBodyBytes, body->size());
  body = checkedBody(std::move(*body), *record, limit);
  if (!body) return body.error().kind == ErrorKind::TooLarge;
  if (!record->checksum.empty() || record->status != 200) return true;
  // Whatever else OkHttp keeps here is not ours to judge.
  const Result<DecodedImage> image = decode(*body, {.box = Size{1, 1}}, {options.decodeLimits});
  return image ? !image->original.partial : image.error().kind != ErrorKind::Corrupt;
}

void applyConfirmation(ResponseRecord& stored, const ResponseRecord& confirmed) {
  stored.headers = confirmed.headers;
  stored.varied = confirmed.varied;
  stored.sent = confirmed.sent;
  stored.received = confirmed.received;
  stored.redirectLifetime = confirmed.redirectLifetime;
  stored.redirectIsTemporary = confirmed.redirectIsTemporary;
  stored.finalUrl = confirmed.finalUrl;
}

}  // namespace triptych::detail

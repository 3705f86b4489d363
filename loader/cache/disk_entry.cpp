#include "loader/cache/disk_entry.h"

#include "loader/http/body_buffer.h"
#include "loader/http/header_fields.h"
#include "src/support/digest.h"
#include "src/support/text.h"

namespace triptych::detail {
namespace {

Result<Bytes> withoutContentEncoding(Bytes stored, const Headers& headers, std::uint64_t maxBytes) {
  if (!findHeader(headers, "Content-Encoding")) return stored;
  BodyBuffer buffer(headers, maxBytes);
  Result<void> decoded = buffer.add(stored);
  if (decoded) decoded = buffer.finish();
  if (!decoded) return decoded.error();
  return std::move(buffer.bytes());
}

}  // namespace

std::string entryName(std::string_view subject, std::string_view variant) {
  return variant.empty() ? md5(subject) : concat(md5(subject), '-', md5(variant));
}

bool isEntryName(std::string_view name) {
  const auto isMd5 = [](std::string_view part) {
    return part.size() == kMd5Length && std::ranges::all_of(part, isLowerHex);
  };
  return isMd5(name) || (isMd5(takeUntil(name, '-')) && isMd5(name));
}

std::optional<ResponseRecord> readRecord(const DiskLruCache::Snapshot& snapshot) {
  const Result<std::string> text = snapshot.getString(kRecordValue);
  return text ? parseRecord(*text) : std::nullopt;
}

Result<Bytes> readBody(const DiskLruCache::Snapshot& snapshot, const ResponseRecord& record,
                       std::uint64_t maxBytes) {
  if (snapshot.getLength(kBodyValue) > maxBytes) return bodyTooLarge(maxBytes);
  Result<Bytes> body = snapshot.getBytes(kBodyValue);
  if (!body) return body;
  if (!record.checksum.empty() && record.checksum != checksum(asText(*body))) {
    return Error{ErrorKind::Corrupt, "the cached body does not match its checksum"};
  }
  return withoutContentEncoding(std::move(*body), record.headers, maxBytes);
}

bool isSoundEntry(const DiskLruCache::Snapshot& snapshot, const LoaderOptions& options) {
  const std::optional<ResponseRecord> record = readRecord(snapshot);
  if (!record) return false;
  const Result<Bytes> body =
      readBody(snapshot, *record, std::max(options.maxBodyBytes, snapshot.getLength(kBodyValue)));
  if (!body) return body.error().kind == ErrorKind::TooLarge;
  if (!record->checksum.empty() || record->status != 200) return true;
  // Whatever else OkHttp keeps here is not ours to judge.
  const Result<DecodedImage> image = decode(*body, {.box = Size{1, 1}}, {options.decodeLimits});
  return image || image.error().kind != ErrorKind::Corrupt;
}

void rewriteRecord(const DiskLruCache::Snapshot& snapshot, const ResponseRecord& record) {
  if (std::optional<DiskLruCache::Editor> editor = snapshot.edit()) {
    editor->set(kRecordValue, formatRecord(record));
    (void)editor->commit();  // Failing only means asking the server again.
  }
}

}  // namespace triptych::detail

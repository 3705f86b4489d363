#include "loader/disk/disk_reader.h"

#include "loader/http/content_decoder.h"
#include "loader/http/resumption.h"
#include "src/support/digest.h"
#include "src/support/file_reading.h"

namespace triptych::detail {

std::unique_ptr<File> DiskReader::open(const EntryId& id, int value) {
  return files().open(directory_.pathOf(id.tier, id.name, value), OpenMode::Read);
}

bool DiskReader::contains(const ImagePlan& plan) {
  if (!plan.source.usesDisk) return false;
  return findOriginalOrExcerpt(plan.source, false) ||
         findResized(plan, [](const Metadata&) { return false; });
}

std::optional<StoredEntry> DiskReader::find(const EntryId& id) {
  const PendingWrites::View view = cache_.pending().view(id);
  const PendingEntryPtr& pending = view.entry;
  if (pending && pending->isWhole())
    return StoredEntry{id, pending->record, pending->body ? pending->body->size() : 0,
                       pending->bitmap};
  if (!directory_.isUsable()) return std::nullopt;
  try {
    std::optional<StoredEntry> found = findOnDisk(id);
    if (found && view.isRemoved(id, found->record)) return std::nullopt;
    if (found && pending && pending->record.version == found->record.version)
      applyConfirmation(found->record, pending->record);
    return found;
  } catch (const std::system_error& failure) {
    directory_.warnOnce(failure.what());
    return std::nullopt;
  }
}

std::optional<StoredEntry> DiskReader::findOnDisk(const EntryId& id) {
  const std::unique_ptr<File> file = open(id, kRecordValue);
  if (!file || !directory_.holdsCache(id.tier)) return std::nullopt;
  std::optional<ResponseRecord> record = parseRecord(readAll(*file));
  const auto body = files().status(directory_.pathOf(id.tier, id.name, kBodyValue));
  const bool statesLength = record && id.tier == Tier::Http && record->status == 200;
  if (!record || !body ||
      (statesLength && contentLength(record->headers).value_or(body->size) != body->size)) {
    cache_.verifyLater(id);
    return std::nullopt;
  }
  if (record->version.empty()) {
    // OkHttp records no version, so its body is read to get one.
    const std::unique_ptr<File> bytes = open(id, kBodyValue);
    if (!bytes) return std::nullopt;
    constexpr std::uint64_t kPiece = std::uint64_t{256} << 10;
    RunningChecksum sum;
    for (std::uint64_t at = 0; at < body->size; at += kPiece)
      sum.add(readRange(*bytes, at, std::min(kPiece, body->size - at)));
    record->version = sum.result();
  }
  return StoredEntry{id, std::move(*record), body->size};
}

std::optional<ResponseRecord> DiskReader::peekRecord(const EntryId& id) {
  try {
    const std::unique_ptr<File> file = open(id, kRecordValue);
    return file ? parseRecord(readAll(*file)) : std::nullopt;
  } catch (const std::system_error&) {
    return std::nullopt;
  }
}

Result<Bytes> DiskReader::readBody(const StoredEntry& stored, std::uint64_t maxBytes) {
  Result<Bytes> body = resultOf([&]() -> Result<Bytes> {
    const bool isRemoved = cache_.pending().view(stored.id).isRemoved(stored.id, stored.record);
    const std::unique_ptr<File> file = isRemoved ? nullptr : open(stored.id, kBodyValue);
    if (!file) return Error{ErrorKind::NotCached, "the cached body has gone"};
    const std::uint64_t size = file->status().size;
    if (size > maxBytes) return bodyTooLarge(maxBytes);
    return checkedBody(readRange<Bytes>(*file, 0, size), stored.record, maxBytes);
  });
  if (!body && body.error().kind != ErrorKind::TooLarge) cache_.verifyLater(stored.id);
  return body;
}

}  // namespace triptych::detail

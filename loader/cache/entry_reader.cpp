#include "loader/cache/entry_reader.h"

#include "loader/http/content_decoder.h"
#include "loader/http/resumption.h"
#include "src/support/file_reading.h"

namespace triptych::detail {

std::filesystem::path EntryReader::pathOf(const EntryId& id, int value) {
  return directory_.pathOf(id.tier, id.name, value);
}

std::optional<FoundEntry> EntryReader::find(const EntryId& id) {
  const PendingWrites::View view = storage_.pending().view(id);
  const PendingEntryPtr& pending = view.entry;
  if (pending && pending->isWhole())
    return FoundEntry{pending->record, pending->body ? pending->body->size() : 0, pending};
  if (!directory_.isUsable()) return std::nullopt;
  try {
    std::optional<FoundEntry> found = findOnDisk(id);
    if (found && view.isRemoved(id, found->record)) return std::nullopt;
    if (found && pending) applyConfirmation(found->record, pending->record);
    return found;
  } catch (const std::system_error& failure) {
    directory_.warnOnce(failure.what());
    return std::nullopt;
  }
}

std::optional<FoundEntry> EntryReader::findOnDisk(const EntryId& id) {
  FileSystem& fileSystem = *options_.fileSystem;
  const std::unique_ptr<File> file = fileSystem.open(pathOf(id, kRecordValue), OpenMode::Read);
  if (!file || !directory_.holdsCache(id.tier)) return std::nullopt;
  std::optional<ResponseRecord> record = parseRecord(readAll(*file));
  const std::optional<FileStatus> body = fileSystem.status(pathOf(id, kBodyValue));
  const bool statesLength = record && id.tier == Tier::Http && record->status == 200;
  if (!record || !body ||
      (statesLength && contentLength(record->headers).value_or(body->size) != body->size)) {
    storage_.suspect(id);
    return std::nullopt;
  }
  if (record->version.empty()) {
    // OkHttp records no version, so its body is read to get one.
    const std::unique_ptr<File> bytes = fileSystem.open(pathOf(id, kBodyValue), OpenMode::Read);
    if (!bytes) return std::nullopt;
    constexpr std::uint64_t kPiece = std::uint64_t{256} << 10;
    RunningChecksum sum;
    for (std::uint64_t at = 0; at < body->size; at += kPiece)
      sum.add(readRange(*bytes, at, std::min(kPiece, body->size - at)));
    record->version = sum.result();
  }
  return FoundEntry{std::move(*record), body->size};
}

std::optional<ResponseRecord> EntryReader::peekRecord(const EntryId& id) {
  try {
    const auto file = options_.fileSystem->open(pathOf(id, kRecordValue), OpenMode::Read);
    return file ? parseRecord(readAll(*file)) : std::nullopt;
  } catch (const std::system_error&) {
    return std::nullopt;
  }
}

Result<Bytes> EntryReader::readBody(const EntryId& id, const ResponseRecord& record,
                                    std::uint64_t maxBytes) {
  const auto read = [&]() -> Result<Bytes> {
    const std::unique_ptr<File> file =
        storage_.pending().view(id).isRemoved(id, record)
            ? nullptr
            : options_.fileSystem->open(pathOf(id, kBodyValue), OpenMode::Read);
    if (!file) return Error{ErrorKind::NotCached, "the cached body has gone"};
    const std::uint64_t size = file->status().size;
    if (size > maxBytes) return bodyTooLarge(maxBytes);
    return checkedBody(readRange<Bytes>(*file, 0, size), record, maxBytes);
  };
  Result<Bytes> body = resultOf(read);
  if (!body && body.error().kind != ErrorKind::TooLarge) storage_.suspect(id);
  return body;
}

}  // namespace triptych::detail

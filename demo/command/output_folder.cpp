#include "demo/command/output_folder.h"

#include "demo/command/digest.h"
#include "demo/command/output_files.h"
#include "demo/command/requests.h"
#include "demo/command/terminal.h"

namespace triptych::command {
namespace {

namespace fs = std::filesystem;

// Not WebP or AVIF, which version 0.2 may have been sent in place of the original.
constexpr const char* kOriginalsOf02[] = {"jpg", "png", "gif",  "svg", "svgz",
                                          "ico", "bmp", "heic", "jxl", "tiff"};

std::string recordedPartOf(const std::string& sha256) { return sha256.substr(0, 16); }

void describeFile(const fs::path& path, ByteView contents, Outcome& outcome) {
  outcome.path = textOf(path);
  outcome.byteCount = contents.size();
  outcome.sha256 = sha256Hex(asText(contents));
}

template <class Work>
auto usingRecord(const fs::path& folder, Work work) {
  try {
    return work();
  } catch (const std::system_error& failure) {
    throw FatalError("cannot write in " + textOf(folder / kOwnFolder) + ": " +
                     failure.code().message());
  }
}

/// Whether it says more about one file than about the folder.
bool spoilsOneFile(std::error_code failure) {
  return failure == std::errc::file_too_large || failure == std::errc::filename_too_long ||
         failure == std::errc::is_a_directory || failure == std::errc::not_a_directory ||
         failure == std::errc::file_exists;
}

/// What has a name that an output needs.
struct Occupant {
  Occupant(const fs::path& path, const Input& input, const std::optional<RecordEntry>& entry,
           const std::string& newContents) {
    const fs::file_status status = kindOfFile(path);
    if (fs::is_directory(status))
      throw std::system_error(std::make_error_code(std::errc::is_a_directory));
    isForeign = fs::exists(status);
    if (!fs::is_regular_file(status)) return;
    contents = recordedPartOf(sha256Hex(asText(contentsOf(path))));
    // A power cut can leave a name without its contents.
    const bool isEmpty = statusOf(path).value_or(FileStatus()).size == 0;
    isForeign = contents != newContents &&
                (entry ? contents != entry->contents && contents != entry->replaced && !isEmpty
                       : !input.isProvedByStem());
  }

  std::string contents;
  bool isForeign = false;
};

}  // namespace

std::string extensionOf(FileFormat format) {
  return format == FileFormat::Png ? "png" : format == FileFormat::Jpeg ? "jpg" : "webp";
}

std::string extensionOf(const ImageInfo& info, ByteView contents) {
  if (info.format == "svg" && asText(contents).starts_with("\x1f\x8b")) return "svgz";
  return info.format == "jpeg" ? "jpg" : std::string(info.format);
}

OutputFolder::OutputFolder(const FetchArguments& arguments, const InputFiles& inputs) try
    : arguments_(arguments),
      inputs_(inputs),
      folder_(pathOf(arguments.outputDirectory)),
      runs_(folder_),
      job_(arguments),
      marker_(arguments) {
} catch (const std::system_error& failure) {
  throw FatalError("cannot write in " + arguments.outputDirectory + ": " +
                   failure.code().message());
}

fs::path OutputFolder::pathFor(const Input& input, std::string_view extension) const {
  return folder_ / pathOf((input.outputStem + '.').append(extension));
}

RecordEntry OutputFolder::entryFor(const Input& input, const std::string& extension,
                                   const Outcome& outcome) const {
  RecordEntry entry = job_.entryFor(input);
  entry.extension = extension;
  entry.contents = recordedPartOf(outcome.sha256);
  entry.isDone = !outcome.partial;
  entry.expires = secondsOf(outcome.expires);
  entry.finalUrl = outcome.finalUrl;
  return entry;
}

std::optional<ImageFile> OutputFolder::read(const Input& input,
                                            const std::string& extension) const {
  const fs::path path = pathFor(input, extension);
  const auto contents = std::make_shared<const Bytes>(contentsOf(path));
  const Result<ImageInfo> info = infoOf(*contents, arguments_);
  if (!info) return std::nullopt;
  ImageFile image{{.size = info->size, .frameCount = info->frameCount}, contents, extension};
  describeFile(path, *contents, image.outcome);
  return image;
}

std::optional<ImageFile> OutputFolder::findSaved(const Input& input) {
  return usingRecord(folder_, [&] {
    if (StemRecord::mayExist(folder_, input.outputStem)) {
      StemRecord record(folder_, input.outputStem);
      if (!record.entries().empty()) return findRecorded(input, record);
    }
    return adoptFromMarker(input);
  });
}

std::optional<ImageFile> OutputFolder::findRecorded(const Input& input, StemRecord& record) const {
  for (RecordEntry entry : record.entries()) {
    if (!job_.isSameWork(entry, input)) continue;
    // Only the latest, since an original may have changed its format.
    std::optional<ImageFile> image =
        job_.mayKeep(entry, input) ? read(input, entry.extension) : std::nullopt;
    if (!image || recordedPartOf(image->outcome.sha256) != entry.contents) break;
    image->outcome.finalUrl = entry.finalUrl;
    if (std::exchange(entry.usedBy, runId()) != runId()) record.put(entry);
    return image;
  }
  return std::nullopt;
}

std::optional<ImageFile> OutputFolder::adoptFromMarker(const Input& input) const {
  if (!marker_.exists()) return std::nullopt;
  const std::vector<std::string> extensions =
      arguments_.savesOriginals
          ? std::vector<std::string>(std::begin(kOriginalsOf02), std::end(kOriginalsOf02))
          : std::vector{extensionOf(arguments_.encoding.format)};
  for (const std::string& extension : extensions) {
    const std::optional<std::string> finalUrl =
        marker_.finalUrlIfDone(input, pathFor(input, extension));
    if (!finalUrl) continue;
    StemRecord record(folder_, input.outputStem);
    std::optional<ImageFile> image =
        record.entries().empty() ? read(input, extension) : std::nullopt;
    if (!image) continue;
    image->outcome.finalUrl = *finalUrl;
    record.put(entryFor(input, extension, image->outcome));
    return image;
  }
  return std::nullopt;
}

Result<Outcome> OutputFolder::save(const Input& input, const ImageFile& image) {
  const fs::path path = pathFor(input, image.extension);
  const std::string failed = "cannot write " + textOf(path) + ": ";
  if (inputs_.covers(path)) return Error{ErrorKind::Io, failed + "that is among the inputs"};
  try {
    Result<Outcome> outcome = replace(input, image);
    return outcome ? outcome : Error{ErrorKind::Io, failed + outcome.error().message};
  } catch (const std::system_error& failure) {
    if (!spoilsOneFile(failure.code())) throw FatalError(failed + failure.code().message());
    return Error{ErrorKind::Io, failed + failure.code().message()};
  }
}

Result<Outcome> OutputFolder::replace(const Input& input, const ImageFile& image) {
  const fs::path path = pathFor(input, image.extension);
  Outcome outcome = image.outcome;
  describeFile(path, *image.contents, outcome);
  RecordEntry entry = entryFor(input, image.extension, outcome);
  PendingFile pending(runs_.temporary());
  throwIfFailed(pending.write(*image.contents));
  if (input.outputStem.find('/') != std::string::npos)
    throwIfFailed(createFolders(path.parent_path()));

  StemRecord record(folder_, input.outputStem);
  const std::optional<RecordEntry> old = record.find(image.extension);
  if (old && !job_.isSameWork(*old, input) && runs_.contains(old->usedBy))
    return Error{ErrorKind::Io, "a run that has not ended has saved another picture there"};
  const Occupant occupant(path, input, old, entry.contents);
  // A URL may give another picture each time, and the manifest already describes the first.
  if (old && old->usedBy == runId() && old->isDone && occupant.contents == old->contents &&
      !arguments_.manifest.empty()) {
    if (std::optional<ImageFile> first = read(input, image.extension)) {
      first->outcome.source = outcome.source;
      first->outcome.finalUrl = old->finalUrl;
      return first->outcome;
    }
  }
  if (occupant.isForeign) {
    outcome.movedAside =
        textOf(moveAside(folder_, pathOf(input.outputStem + '.' + image.extension)));
  } else {
    entry.replaced = occupant.contents;
  }
  // The entry comes first, so that after a kill the record knows whichever file has the name.
  record.put(entry);
  throwIfFailed(pending.commitAs(path));
  return outcome;
}

// An older file may still be there, and must not pass for done.
void OutputFolder::noteFailure(const Input& input) {
  if (input.outputStem.empty() || !StemRecord::mayExist(folder_, input.outputStem)) return;
  usingRecord(folder_, [&] {
    StemRecord record(folder_, input.outputStem);
    for (RecordEntry entry : record.entries()) {
      if (!job_.isSameWork(entry, input)) continue;
      if (entry.usedBy != runId() && std::exchange(entry.isDone, false)) record.put(entry);
      return;
    }
  });
}

void OutputFolder::finish() {
  job_.finish();
  marker_.remove();
}

}  // namespace triptych::command

#include "demo/command/manifest_file.h"

#include <cerrno>

#include "demo/command/output_files.h"
#include "demo/command/terminal.h"

namespace triptych::command {
namespace {

constexpr const char* kOneEach = "; give each run a manifest of its own, and join them afterwards";

bool startsLikeManifest(std::string_view text) {
  constexpr std::string_view kStarts[] = {"status,url,path,", R"({"status":")", "ok,",
                                          "partial,",         "failed,",        "skipped,"};
  return std::ranges::any_of(kStarts,
                             [&](std::string_view start) { return text.starts_with(start); });
}

}  // namespace

ManifestFile::ManifestFile(const FetchArguments& arguments, const InputFiles& inputs)
    : name_(arguments.manifest), path_(pathOf(name_)) {
  if (inputs.names(path_))
    throw std::invalid_argument("--manifest: " + name_ + " is the list itself, or another input");
  try {
    // A pipe or a device has nothing to lose.
    if (!statusOf(path_) || !changeStampOf(path_).empty()) {
      protectOtherFile(arguments);
      lock();
      claimFor(arguments.shard);
    }
    file_ = openStream<std::ofstream>(path_);
    if (!file_) throw std::system_error(errno, std::generic_category());
  } catch (const std::system_error& failure) {
    throw std::invalid_argument("cannot write " + name_ + ": " + failure.code().message());
  }
}

void ManifestFile::protectOtherFile(const FetchArguments& arguments) const {
  const bool isEmpty = statusOf(path_).value_or(FileStatus()).size == 0;
  if (isEmpty || startsLikeManifest(asText(contentsOf(path_, 64)))) return;
  // It may be the very list that comes through the pipe.
  if (arguments.list == "-" ||
      (!arguments.list.empty() && changeStampOf(pathOf(arguments.list)).empty()))
    throw std::invalid_argument("--manifest: " + name_ +
                                " is not a manifest, so it will not be replaced");
  printMessage("warning: " +
               describeMove(name_, textOf(moveAside(path_.parent_path(), path_.filename()))));
}

void ManifestFile::lock() {
  throwIfFailed(createFileIfMissing(path_));
  lock_ = FileSystem::system()->open(path_, OpenMode::Append);
  if (lock_ && !tryLock(*lock_))
    throw std::invalid_argument("--manifest: another run is writing " + name_ + kOneEach);
}

// Shards that run one after another would each replace the last one's rows.
void ManifestFile::claimFor(Shard shard) const {
  const std::filesystem::path note =
      path_.parent_path() / pathOf('.' + textOf(path_.filename()) + ".shard");
  const std::string ofCount = '/' + std::to_string(shard.count),
                    own = std::to_string(shard.number) + ofCount;
  const std::string last(asText(contentsOf(note, 64)));
  if (last != own && last.ends_with(ofCount) && statusOf(path_).value_or(FileStatus()).size > 0)
    throw std::invalid_argument("--manifest: " + name_ + " holds the rows of shard " + last +
                                kOneEach);
  shard.count == 1 ? removeQuietly(note) : throwIfFailed(writeNewFile(note, asBytes(own)));
}

void ManifestFile::write(std::string_view line) {
  if (!(file_ << line).flush())
    throw FatalError("cannot write " + name_ + ": " + std::generic_category().message(errno));
}

}  // namespace triptych::command

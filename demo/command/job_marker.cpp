#include "demo/command/job_marker.h"

#include <fstream>
#include <iomanip>
#include <sstream>

#include "demo/command/digest.h"
#include "demo/command/output_files.h"
#include "demo/command/requests.h"

namespace triptych::command {
namespace {

namespace fs = std::filesystem;

/// As version 0.2 made it: a digest of the settings, a hyphen, and a digest of the work.
std::string idOf(const FetchArguments& arguments) {
  const Size size = arguments.size.value_or(Size());
  std::ostringstream settings, work;
  settings << size.width << ' ' << size.height << ' ' << static_cast<int>(arguments.fit) << ' '
           << static_cast<int>(arguments.encoding.format) << ' ' << arguments.encoding.quality
           << ' ' << arguments.savesOriginals << arguments.loader.decodeLimits.acceptPartial
           << arguments.nameColumn << (arguments.frame ? "\nframe" : "");
  work << std::quoted(textOf(pathOf(arguments.list).filename()))
       << std::quoted(arguments.columns.empty() ? "" : arguments.columns.front())
       << arguments.shard.number << '/' << arguments.shard.count << ' '
       << static_cast<int>(arguments.cachePolicy);
  for (const std::string& input : arguments.inputs) work << std::quoted(input);
  for (const auto& [name, value] : arguments.loader.http.headers)
    work << std::quoted(name) << std::quoted(value);
  work << digestOfCertificate(arguments);
  if (const auto list = statusOf(pathOf(arguments.list)); list && !arguments.nameColumn.empty())
    work << list->size << ' ' << list->modified.time_since_epoch().count();
  return shortDigest(settings.str()) + '-' + shortDigest(work.str());
}

std::vector<std::string> namesIn(const fs::path& folder, const std::string& prefix) {
  std::vector<std::string> names;
  tryOnFiles([&](FileSystem& files) {
    files.list(folder, [&](std::string_view name) {
      if (name.starts_with(prefix)) names.emplace_back(name);
    });
  });
  return names;
}

}  // namespace

JobMarker::JobMarker(const FetchArguments& arguments)
    : outputFolder_(pathOf(arguments.outputDirectory)),
      folder_(outputFolder_ / kOwnFolder),
      id_(idOf(arguments)) {
  const bool retries = arguments.retriesFailures;
  for (const std::string& name : namesIn(folder_, id_.substr(0, id_.find('-')))) {
    const fs::path file = folder_ / pathOf(name);
    const bool isOwn = name.starts_with(id_);
    if (name.ends_with(".notes")) {
      if (retries || isOwn) loadNotes(file);
    } else if (retries ? isOwn || !doneIfAfter_ : isOwn && name.ends_with(".running")) {
      if (const std::optional<FileStatus> marker = statusOf(file)) doneIfAfter_ = marker->modified;
    }
  }
}

void JobMarker::loadNotes(const fs::path& file) {
  auto notes = openStream<std::ifstream>(file);
  // A last line with no end was torn by a kill.
  for (std::string line; std::getline(notes, line) && !notes.eof();) {
    const std::size_t gap = line.find('\t');
    if (gap == std::string::npos) continue;
    placesOfNotes_.put(hashOf(line.substr(0, gap)), notes_.append(line.substr(gap + 1)));
  }
}

std::optional<std::string> JobMarker::finalUrlIfDone(const Input& input,
                                                     const fs::path& file) const {
  const std::optional<FileStatus> saved = statusOf(file);
  if (!doneIfAfter_ || !saved || saved->modified <= *doneIfAfter_ || !input.isProvedByStem())
    return std::nullopt;
  if (input.isFile) {
    const std::optional<FileStatus> source = statusOf(pathOf(input.url));
    if (!source || source->modified >= *doneIfAfter_) return std::nullopt;
  }
  std::optional<std::uint64_t> place = placesOfNotes_.find(hashOf(input.outputStem));
  std::string note = place ? notes_.take(*place) : "";
  return note == "partial" ? std::nullopt : std::optional(std::move(note));
}

void JobMarker::remove() {
  const std::vector<std::string> own = namesIn(folder_, id_);
  if (own.empty()) return;
  for (const std::string& temporary : namesIn(outputFolder_, ".triptych-" + id_ + '-'))
    removeQuietly(outputFolder_ / pathOf(temporary));
  for (const std::string& name : own) removeQuietly(folder_ / pathOf(name));
}

}  // namespace triptych::command

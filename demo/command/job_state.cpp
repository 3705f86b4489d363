#include "demo/command/job_state.h"

#include <iomanip>
#include <sstream>

#include "demo/command/digest.h"
#include "demo/command/output_files.h"
#include "demo/command/requests.h"
#include "demo/list/list_text.h"

namespace triptych::command {
namespace {

/// Those that are changed in order to mend failures, and not to get another picture.
bool grantsAccess(const Header& header) {
  constexpr std::string_view kWords[] = {"auth",    "cookie",    "token",      "key",    "secret",
                                         "session", "signature", "user-agent", "referer"};
  return std::ranges::any_of(kWords, [name = list::lowerCase(header.name)](std::string_view word) {
    return list::contains(name, word);
  });
}

std::string textOfHeaders(const FetchArguments& arguments, bool forAccess) {
  std::ostringstream text;
  for (const Header& header : arguments.loader.http.headers) {
    if (grantsAccess(header) == forAccess)
      text << std::quoted(list::lowerCase(header.name)) << std::quoted(header.value);
  }
  return text.str();
}

/// Who is asking.
std::string textOfAccess(const FetchArguments& arguments) {
  return textOfHeaders(arguments, true) + digestOfCertificate(arguments);
}

/// All that decides what a whole image's file holds, but for its source.
std::string digestOfSettings(const FetchArguments& arguments) {
  const Size size = arguments.size.value_or(Size());
  std::ostringstream text;
  text << size.width << ' ' << size.height << ' ' << static_cast<int>(arguments.fit) << ' '
       << static_cast<int>(arguments.encoding.format) << ' ' << arguments.encoding.quality << ' '
       << arguments.savesOriginals << textOfHeaders(arguments, false);
  if (const std::optional<FramePlace>& frame = arguments.frame)
    text << " at " << std::setprecision(12) << frame->value
         << (frame->isFraction ? " of it" : " s");
  return shortDigest(text.str());
}

std::string digestOfJob(const FetchArguments& arguments) {
  std::ostringstream text;
  text << digestOfSettings(arguments) << textOfAccess(arguments)
       << std::quoted(textOf(pathOf(arguments.list).filename())) << arguments.shard.number << '/'
       << arguments.shard.count << ' ' << static_cast<int>(arguments.cachePolicy);
  for (const std::string& input : arguments.inputs) text << std::quoted(input);
  return shortDigest(text.str());
}

bool asksAfresh(const FetchArguments& arguments) {
  return arguments.cachePolicy == CachePolicy::Reload ||
         std::ranges::any_of(arguments.loader.http.headers, [](const Header& header) {
           const std::string name = list::lowerCase(header.name);
           return name == "cache-control" || name == "pragma";
         });
}

}  // namespace

std::int64_t secondsOf(TimePoint time) {
  return std::chrono::floor<std::chrono::seconds>(time).time_since_epoch().count();
}

JobState::JobState(const FetchArguments& arguments)
    : arguments_(arguments),
      settings_(digestOfSettings(arguments)),
      access_(shortDigest(textOfAccess(arguments))),
      listStamp_(arguments.list.empty() || arguments.list == "-"
                     ? ""
                     : changeStampOf(pathOf(arguments.list))),
      path_(pathOf(arguments.outputDirectory) / kOwnFolder / "jobs" / digestOfJob(arguments)) {
  const std::unique_ptr<File> file = openLocked(path_);
  std::istringstream lines(textIn(*file));
  // A job that is run again just as it ended has nothing left to do, so it is meant to do it all.
  keepsUnexpired_ = !listStamp_.empty() && !asksAfresh(arguments);
  for (std::string line; std::getline(lines, line);) {
    if (line == "ended " + listStamp_) keepsUnexpired_ = false;
    if (line == "retry") keepsAll_ = true;
    if (line.starts_with("run ")) earlierRuns_.insert(line.substr(4));
  }
  const bool startsRetry = arguments.retriesFailures && earlierRuns_.empty();
  keepsAll_ |= startsRetry;
  file->append(asBytes((startsRetry ? "\nretry\nrun " : "\nrun ") + runId()));
}

RecordEntry JobState::entryFor(const Input& input) const {
  return {"",      "",      "",      input.source, settings_,
          access_, runId(), runId(), true,         secondsOf(Clock().now())};
}

bool JobState::isSameWork(const RecordEntry& entry, const Input& input) const {
  return entry.source == input.source && entry.settings == settings_;
}

bool JobState::mayKeep(const RecordEntry& entry, const Input& input) const {
  if (!entry.isDone || entry.madeBy == runId() || !isSameWork(entry, input)) return false;
  if (keepsAll_ || earlierRuns_.contains(entry.madeBy)) return true;
  if (input.isFile) return arguments_.cachePolicy != CachePolicy::Reload;
  const std::int64_t now = secondsOf(Clock().now());
  return keepsUnexpired_ && entry.access == access_ && entry.madeAt <= now && now < entry.expires;
}

void JobState::finish() {
  tryOnFiles([&](FileSystem& files) {
    const std::unique_ptr<File> file = openLocked(path_);
    if (listStamp_.empty()) return files.remove(path_);
    file->truncate(0);
    file->append(asBytes("ended " + listStamp_));
  });
}

}  // namespace triptych::command

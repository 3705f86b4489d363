#include "demo/command/pass_report.h"

#include <algorithm>

#include "demo/command/json_line.h"
#include "demo/command/output_files.h"
#include "demo/system/console.h"

namespace triptych::command {
namespace {

constexpr std::size_t kWarningsOfAKind = 3;

std::string placeOf(const Input& input, const std::string& list) {
  if (input.line == 0) return "";
  return (list == "-" ? "" : list + ", ") + "line " + std::to_string(input.line) + ": ";
}

std::string ifAny(std::size_t count, std::string_view what) {
  return count == 0 ? "" : (", " + std::to_string(count)).append(what);
}

std::string progressBar(double share, int width) {
  std::string bar;
  for (int cell = 0; cell < width; ++cell)
    bar += cell < static_cast<int>(share * width) ? "█" : "░";
  return bar;
}

}  // namespace

bool PassReport::showsProgress() const { return hasStatusLine() && !arguments_.quiet; }

double PassReport::elapsedSeconds() const {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - started_).count();
}

void PassReport::add(const Input& input, const Result<Outcome>& result) {
  ++(!result ? failed_ : result->source ? loaded_ : kept_);
  if (result && result->source) ++bySource_[*result->source];
  if (!result) {
    printError(placeOf(input, arguments_.list) + result.error().message);
    countFailure(input, result.error());
  }
  if (result && !result->movedAside.empty() && ++movedAside_ <= kWarningsOfAKind)
    printMessage("warning: " + describeMove(result->path, result->movedAside));
  if (arguments_.json) {
    printJsonLine(input, result);
  } else if (result && result->source && !arguments_.quiet && !showsProgress()) {
    std::string line(toString(*result->source));
    line.resize(12, ' ');
    line += std::to_string(result->size.width) + 'x' + std::to_string(result->size.height);
    line.resize(std::max<std::size_t>(line.size() + 1, 23), ' ');
    line += input.isFile ? input.url : redactUrl(input.url).substr(0, 200);
    printMessage(line + (result->stale ? " (stale)" : "") + (result->partial ? " (partial)" : "") +
                 (result->path.empty() ? "" : " -> " + result->path));
  }
  drawProgress();
}

void PassReport::noteGuesses(const Input& input) {
  const auto warn = [&](const char* what, const std::string& text) {
    printMessage("warning: " + placeOf(input, arguments_.list) + what +
                 redactUrl(text).substr(0, 200));
  };
  if (input.isCut && ++cut_ <= kWarningsOfAKind)
    warn("the URL was cut out of a longer text: ", input.url);
  if (!input.guessedText.empty() && ++guessed_ <= kWarningsOfAKind)
    warn("this is not UTF-8; if it is misread, give --encoding, such as windows-1251: ",
         input.guessedText);
}

void PassReport::countFailure(const Input& input, const Error& error) {
  constexpr std::size_t kMostGroups = 10'000;
  const bool isStatus = error.kind == ErrorKind::Http && error.httpStatus != 0;
  std::pair group(
      isStatus ? "HTTP " + std::to_string(error.httpStatus) : std::string(toString(error.kind)),
      error.kind == ErrorKind::InvalidUrl ? "" : input.host());
  if (byCauseAndHost_.size() >= kMostGroups && !byCauseAndHost_.contains(group))
    group.second = "other hosts";
  ++byCauseAndHost_[group];
}

void PassReport::printFailureGroups() const {
  constexpr std::size_t kHostsNamed = 3;
  using Counts = std::multimap<std::size_t, std::string, std::greater<>>;
  std::map<std::string, std::pair<std::size_t, Counts>> causes;
  for (const auto& [group, count] : byCauseAndHost_) {
    causes[group.first].first += count;
    if (!group.second.empty()) causes[group.first].second.emplace(count, group.second);
  }
  Counts lines;
  for (const auto& [cause, found] : causes) {
    std::string line = cause;
    std::size_t named = 0;
    for (const auto& [count, host] : found.second) {
      if (named == kHostsNamed) break;
      line.append(named++ == 0 ? ": " : ", ")
          .append(host)
          .append(" (")
          .append(std::to_string(count))
          .append(")");
    }
    if (named < found.second.size())
      line += " and " + counted(found.second.size() - named, "more host", "more hosts");
    lines.emplace(found.first, line);
  }
  for (const auto& [count, line] : lines) {
    const std::string number = std::to_string(count);
    printMessage(std::string(8 - std::min<std::size_t>(7, number.size()), ' ')
                     .append(number)
                     .append("  ")
                     .append(line));
  }
}

void PassReport::printJsonLine(const Input& input, const Result<Outcome>& result) const {
  Json line{{"index", input.index},
            {"pass", pass_},
            {"url", input.isFile ? input.url : redactUrl(input.url)},
            {"ok", result.has_value()}};
  if (result) {
    line["source"] = result->source ? toString(*result->source) : "saved";
    line["width"] = result->size.width;
    line["height"] = result->size.height;
    line["frames"] = result->frameCount;
    if (result->duration > std::chrono::milliseconds(0))
      line["duration"] = std::chrono::duration<double>(*result->duration).count();
    if (result->stale) line["stale"] = true;
    if (result->partial) line["partial"] = true;
    if (!result->path.empty()) line["path"] = result->path;
    if (!result->finalUrl.empty()) line["final_url"] = result->finalUrl;
  } else {
    Json& error = line["error"];
    error["kind"] = toString(result.error().kind);
    if (result.error().httpStatus != 0) error["status"] = result.error().httpStatus;
    error["message"] = result.error().message;
    if (input.line != 0) error["line"] = input.line;
  }
  printJson(line);
}

void PassReport::drawProgress() {
  const Moment now = std::chrono::steady_clock::now();
  if (!showsProgress() || now - drawn_ < std::chrono::milliseconds(50)) return;
  drawn_ = now;
  const std::size_t done = loaded_ + kept_ + failed_ + skipped_;
  const double rate = static_cast<double>(loaded_ + failed_) / elapsedSeconds();
  std::string text = std::to_string(done) + (total_ ? '/' + std::to_string(*total_) : "");
  if (rate > 0) {
    const auto tenths = static_cast<long>(rate * 10);
    text += "  " + std::to_string(tenths / 10) +
            (rate < 10 ? '.' + std::to_string(tenths % 10) : "") + " images/s";
    if (total_ > done)
      text +=
          "  " + formatSeconds(std::max(1.0, static_cast<double>(*total_ - done) / rate)) + " left";
  }
  if (failed_ > 0) text += "  " + std::to_string(failed_) + " failed";

  // A line that wrapped could not be erased.
  const int room = terminalWidth() - 1;
  const int barWidth =
      total_ > 0U ? std::clamp(room - static_cast<int>(text.size()) - 1, 0, 24) : 0;
  text = text.substr(0, room);
  if (barWidth > 0)
    text =
        progressBar(static_cast<double>(done) / static_cast<double>(total_.value_or(1)), barWidth) +
        ' ' + text;
  showStatus(text);
}

void PassReport::printWarnings(const Inputs& inputs) const {
  const auto total = [](std::size_t count, const std::string& what) {
    if (count > kWarningsOfAKind) printMessage("warning: in all, " + std::to_string(count) + what);
  };
  total(cut_, " URLs were cut out of a longer text");
  total(guessed_, " URLs or names rest on a guess at the list's encoding");
  total(movedAside_, " files were moved to " + textOf(pathOf(arguments_.outputDirectory) /
                                                      kOwnFolder / "replaced" / runId()));

  const list::ListReader* list = inputs.reader().list();
  const bool isGuessed = arguments_.columns.empty();
  if (list == nullptr || pass_ > 1 || (!isGuessed && arguments_.quiet)) return;
  using enum list::UnusedColumns::Content;
  if (const std::string others = list->unusedColumns(Links);
      isGuessed && failed_ > 0 && loaded() == 0 && !others.empty()) {
    printMessage("warning: every URL in " + list->usedColumns() +
                 " failed; there are also URLs in " + others + ", which --column can choose");
  } else if (const std::string images = list->unusedColumns(isGuessed ? PerhapsImages : Images);
             !images.empty()) {
    printMessage(std::string(isGuessed ? "warning" : "note") + ": there may also be images in " +
                 images + ", which were left out; give --column once for each column to load");
  }
}

void PassReport::printWhatWasRead(const Inputs& inputs) const {
  const InputReader& reader = inputs.reader();
  if (reader.passedOverCount() > 0)
    printMessage("Passed over " + counted(reader.passedOverCount(),
                                          "file that is hidden or not an image",
                                          "files that are hidden or not images"));
  if (reader.list() == nullptr) return;
  const std::string columns = reader.list()->usedColumns();
  printMessage("Read " + counted(reader.list()->rowCount(), "row", "rows") +
               (columns.empty()            ? ""
                : columns.starts_with('"') ? ", taking URLs from column "
                                           : ", taking URLs from ") +
               columns +
               (reader.extraUrlCount() == 0
                    ? ""
                    : ", with " + counted(reader.extraUrlCount(), "extra URL", "extra URLs") +
                          " in rows of several") +
               ifAny(inputs.otherShardsCount(), " left to other shards"));
}

void PassReport::printAdvice() const {
  if (loaded() == 0) return;
  if (!arguments_.outputDirectory.empty()) {
    if (failed_ > 0 && !arguments_.retriesFailures)
      printMessage("To try only those again, add --retry-failed.");
  } else if (arguments_.sheet.empty() && pass_ == arguments_.passes) {
    printMessage("Nothing was saved. To keep the images, add -o and a folder.");
  }
}

void PassReport::printSummary(const Inputs& inputs) const {
  showStatus("");
  printWarnings(inputs);
  if (arguments_.quiet) return;
  std::string tiers;
  for (const Source source :
       {Source::Memory, Source::Disk, Source::Network, Source::Revalidated, Source::Local}) {
    const std::size_t count = bySource_.contains(source) ? bySource_.at(source) : 0;
    if (count == 0 && source > Source::Network) continue;
    tiers.append(tiers.empty() ? "" : ", ")
        .append(std::to_string(count))
        .append(" ")
        .append(toString(source));
  }
  if (pass_ == 1) printWhatWasRead(inputs);
  printMessage((arguments_.passes > 1 ? "Pass " + std::to_string(pass_) + ": " : "") +
               std::to_string(loaded_) + " loaded (" + tiers + "), " + std::to_string(failed_) +
               " failed" + ifAny(kept_, " already saved") +
               ifAny(skipped_, " skipped for having no URL") + ", in " +
               formatSeconds(elapsedSeconds()));
  printFailureGroups();
  printAdvice();
}

}  // namespace triptych::command

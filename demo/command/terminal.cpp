#include "demo/command/terminal.h"

#include <bit>
#include <cstdio>
#include <cstdlib>
#include <mutex>
#include <optional>
#include <utility>

#include "demo/list/encodings.h"
#include "demo/system/console.h"

namespace triptych::command {
namespace {

std::mutex& printMutex() {
  static std::mutex mutex;
  return mutex;
}

std::string& statusLine() {
  static std::string line;
  return line;
}

void printAboveStatus(std::string_view redLabel, const std::string& line) {
  const std::lock_guard lock(printMutex());
  std::string eraser = statusLine().empty() ? "" : lineEraser();
  if (!redLabel.empty()) {
    writeErrors(std::exchange(eraser, {}));
    writeErrorsInRed(redLabel);
  }
  writeErrors(eraser + line + '\n' + statusLine());
}

std::string_view environment(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : value;
}

/// The length of the character that starts `text`, if it is valid and harmless.
std::optional<std::size_t> harmlessLength(std::string_view text) {
  const auto [code, length] = list::firstOfUtf8(text);
  const bool isText = code != list::kNotText || text.starts_with(list::kReplacementCharacter);
  const bool isControl = code < 0x20 || (code >= 0x7f && code < 0xa0);
  const bool reordersText =
      (code >= 0x2028 && code <= 0x202e) || (code >= 0x2066 && code <= 0x2069);
  return isText && !isControl && !reordersText ? std::optional(length) : std::nullopt;
}

template <class... Values>
std::string formatted(const char* format, Values... values) {
  char text[64];
  std::snprintf(text, sizeof text, format, values...);
  return text;
}

}  // namespace

std::string printable(std::string_view text) {
  std::string safe;
  while (!text.empty()) {
    const std::optional<std::size_t> length = harmlessLength(text);
    safe +=
        length ? std::string(text.substr(0, *length)) : formatted("\\x%02x", text.front() & 0xff);
    text.remove_prefix(length.value_or(1));
  }
  return safe;
}

void printOutput(std::string_view line) {
  const std::lock_guard lock(printMutex());
  if (!statusLine().empty()) writeErrors(lineEraser());
  if (const std::error_code cause = writeOutput(std::string(line) + '\n')) {
    throw FatalError(cause == std::errc::broken_pipe
                         ? "standard output was closed (broken pipe)"
                         : "cannot write to standard output: " + cause.message());
  }
  if (!statusLine().empty()) writeErrors(statusLine());
}

void printMessage(std::string_view line) { printAboveStatus("", printable(line)); }

void printError(std::string_view line) {
  const bool colored = hasStatusLine() && environment("NO_COLOR").empty();
  printAboveStatus(colored ? "error:" : "", (colored ? " " : "error: ") + printable(line));
}

bool hasStatusLine() {
  static const bool redraws = errorsGoToTerminal() && environment("TERM") != "dumb";
  return redraws;
}

void showStatus(std::string_view line) {
  const std::lock_guard lock(printMutex());
  if (line == statusLine()) return;
  statusLine() = line;
  writeErrors(lineEraser() + statusLine());
}

std::string formatBytes(std::uint64_t bytes) {
  if (bytes < 1024) return std::to_string(bytes) + " B";
  constexpr const char* kUnits[] = {"KiB", "MiB", "GiB", "TiB", "PiB", "EiB"};
  const int power = (static_cast<int>(std::bit_width(bytes)) - 1) / 10;
  return formatted("%.1f %s",
                   static_cast<double>(bytes) / static_cast<double>(std::uint64_t{1} << 10 * power),
                   kUnits[power - 1]);
}

std::string formatSeconds(double seconds) {
  if (seconds < 1) return formatted(seconds < 0.01 ? "%.2f ms" : "%.0f ms", seconds * 1000);
  if (seconds < 60) return formatted("%.1f s", seconds);
  const auto whole = static_cast<long>(seconds);
  return whole < 3600 ? formatted("%ld min %02ld s", whole / 60, whole % 60)
                      : formatted("%ld h %02ld min", whole / 3600, whole / 60 % 60);
}

std::string counted(std::uint64_t count, std::string_view one, std::string_view many) {
  return std::to_string(count).append(" ").append(count == 1 ? one : many);
}

}  // namespace triptych::command

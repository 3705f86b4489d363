#include "demo/command/inputs.h"

#include <array>
#include <filesystem>

#include "demo/command/stop_signal.h"
#include "demo/command/terminal.h"
#include "demo/list/list_text.h"

namespace triptych::command {
namespace {

bool namesFile(const std::string& argument) {
  std::error_code ignored;
  if (std::filesystem::exists(argument, ignored)) return true;
  // What cannot be a URL is better reported as a missing file.
  return argument.find(':') == std::string::npos && !list::looksLikeUrl(argument) &&
         (argument.find('/') != std::string::npos || list::namesAnImageFile(argument));
}

[[noreturn]] void throwSpoolFailure() {
  throw FatalError("cannot keep the list for the next pass in a temporary file");
}

}  // namespace

Inputs::Inputs(const FetchArguments& arguments) : arguments_(arguments) {
  if (arguments.list.empty()) return;
  list_ = openList();
  if (arguments.passes == 1) return;
  spool_.reset(std::tmpfile());
  if (!spool_) throwSpoolFailure();
}

std::unique_ptr<list::ListReader> Inputs::openList() const {
  return std::make_unique<list::ListReader>(openInterruptibly(arguments_.list),
                                            list::ListOptions{arguments_.list, arguments_.column});
}

std::optional<Input> Inputs::next() {
  if (nextIndex_ < arguments_.inputs.size()) {
    const std::string& argument = arguments_.inputs[nextIndex_];
    return Input{{0, argument, ""}, nextIndex_++, namesFile(argument)};
  }
  if (std::optional<list::ListItem> item = nextListItem())
    return Input{std::move(*item), nextIndex_++};
  count_ = nextIndex_;
  return std::nullopt;
}

std::optional<list::ListItem> Inputs::nextListItem() {
  if (!list_) return spool_ ? unspool() : std::nullopt;
  std::optional<list::ListItem> item = list_->next();
  if (item && spool_) spool(*item);
  return item;
}

void Inputs::rewind() {
  nextIndex_ = 0;
  list_.reset();
  if (spool_ && (std::fflush(spool_.get()) != 0 || std::fseek(spool_.get(), 0, SEEK_SET) != 0))
    throwSpoolFailure();
}

void Inputs::spool(const list::ListItem& item) {
  const std::array<std::size_t, 3> numbers{item.line, item.url.size(), item.problem.size()};
  const std::string text = item.url + item.problem;
  std::fwrite(&numbers, sizeof numbers, 1, spool_.get());
  std::fwrite(text.data(), 1, text.size(), spool_.get());
  if (std::ferror(spool_.get()) != 0) throwSpoolFailure();
}

std::optional<list::ListItem> Inputs::unspool() {
  std::array<std::size_t, 3> numbers{};
  if (std::fread(&numbers, sizeof numbers, 1, spool_.get()) != 1) return std::nullopt;
  const auto [line, urlLength, problemLength] = numbers;
  std::string text(urlLength + problemLength, '\0');
  if (std::fread(text.data(), 1, text.size(), spool_.get()) != text.size()) throwSpoolFailure();
  return list::ListItem{line, text.substr(0, urlLength), text.substr(urlLength)};
}

std::optional<std::size_t> Inputs::count() {
  if (count_) return count_;
  std::size_t count = arguments_.inputs.size();
  if (!arguments_.list.empty()) {
    if (std::error_code ignored; !std::filesystem::is_regular_file(arguments_.list, ignored))
      return std::nullopt;
    for (const auto again = openList(); again->next();) ++count;
  }
  return count_ = count;
}

}  // namespace triptych::command

#include "demo/command/inputs.h"

#include <algorithm>
#include <charconv>
#include <filesystem>

#include "demo/command/digest.h"
#include "demo/command/output_files.h"
#include "demo/list/list_text.h"
#include "demo/list/url_finder.h"
#include "demo/system/stop_signal.h"

namespace triptych::command {
namespace {

bool namesFile(const std::string& argument) {
  const std::filesystem::path path = pathOf(argument);
  const bool startsWithDrive = path.has_root_name() && path.is_absolute() && argument[1] == ':';
  if (startsWithDrive || statusOf(path)) return true;
  // What cannot be a URL is better reported as a missing file.
  return argument.find(':') == std::string::npos && !list::looksLikeUrl(argument) &&
         (argument.find('/') != std::string::npos || list::namesAnImageFile(argument));
}

void packText(std::string& out, std::string_view text) {
  out.append(std::to_string(text.size())).append(1, ':').append(text);
}

std::string unpackText(std::string_view& packed) {
  std::size_t length = 0;
  packed.remove_prefix(std::from_chars(packed.data(), packed.data() + packed.size(), length).ptr -
                       packed.data() + 1);
  std::string text(packed.substr(0, length));
  packed.remove_prefix(length);
  return text;
}

}  // namespace

std::string Input::host() const {
  if (isFile || url.starts_with("data:")) return "";
  const std::size_t slashes = url.find('/');
  const bool hasScheme = slashes != std::string::npos && url.compare(slashes, 2, "//") == 0;
  std::string_view authority = std::string_view(url).substr(hasScheme ? slashes + 2 : 0);
  authority = authority.substr(0, authority.find_first_of("/?#\\"));
  return list::lowerCase(authority.substr(authority.rfind('@') + 1).substr(0, 255));
}

std::size_t Input::byteCount() const {
  std::size_t bytes = url.size();
  if (!cells) return bytes;
  for (const std::string& cell : *cells) bytes += sizeof(std::string) + cell.size();
  return bytes;
}

std::string Input::pack() const {
  std::string packed;
  for (const std::size_t number : {line, index, std::size_t{isFile}})
    packText(packed, std::to_string(number));
  for (const std::string* text : {&url, &problem, &hint, &outputStem}) packText(packed, *text);
  if (!cells) return packed;
  for (const std::string& cell : *cells) packText(packed, cell);
  return packed;
}

Input Input::unpack(std::string_view packed) {
  Input input;
  for (std::size_t* number : {&input.line, &input.index}) *number = std::stoull(unpackText(packed));
  input.isFile = unpackText(packed) == "1";
  for (std::string* text : {&input.url, &input.problem, &input.hint, &input.outputStem})
    *text = unpackText(packed);
  std::vector<std::string> cells;
  while (!packed.empty()) cells.push_back(unpackText(packed));
  if (!cells.empty())
    input.cells = std::make_shared<const std::vector<std::string>>(std::move(cells));
  return input;
}

Inputs::Inputs(const FetchArguments& arguments) : arguments_(arguments) {
  if (arguments.list.empty()) return;
  list_ = openList();
  if (!arguments.nameColumn.empty())
    nameColumn_ = list_->findColumn(arguments.nameColumn, "--name-column");
}

std::unique_ptr<list::ListReader> Inputs::openList() const {
  return std::make_unique<list::ListReader>(openInterruptibly(arguments_.list),
                                            list::ListOptions{arguments_.list, arguments_.column});
}

std::optional<Input> Inputs::nextOfAnyShard() {
  if (nextIndex_ < arguments_.inputs.size()) {
    const std::string& argument = arguments_.inputs[nextIndex_];
    return Input{{.url = argument,
                  .problem = argument.empty() ? "the URL is empty" : "",
                  .hint = list::suspicionAbout(argument)},
                 nextIndex_++,
                 namesFile(argument)};
  }
  std::optional<list::ListItem> item = list_ ? list_->next() : std::nullopt;
  if (!item) return std::nullopt;
  Input input{std::move(*item), nextIndex_++};
  // Every shard names every row, so that they all agree on who gets a name.
  if (nameColumn_ && *nameColumn_ < input.cells->size() && !input.url.empty())
    input.outputStem = names_.stemFor((*input.cells)[*nameColumn_], input.url);
  if (arguments_.manifest.empty()) input.cells.reset();
  return input;
}

// By URL, so that a shard keeps its work when the list is sorted or added to.
bool Inputs::isOwn(const list::ListItem& item) const {
  const auto [number, count] = arguments_.shard;
  return count == 1 || (item.url.empty() ? item.line : hashOf(item.url)) % count + 1 == number;
}

std::optional<Input> Inputs::next() {
  if (replayOffset_) {
    if (*replayOffset_ == laterPasses_.size()) return std::nullopt;
    return Input::unpack(laterPasses_.take(*replayOffset_));
  }
  while (std::optional<Input> input = nextOfAnyShard()) {
    if (!isOwn(*input)) continue;
    ++givenCount_;
    if (!arguments_.outputDirectory.empty() && input->outputStem.empty())
      input->outputStem = outputStem(input->isFile ? textOf(pathOf(input->url)) : input->url);
    if (arguments_.passes > 1) laterPasses_.append(input->pack());
    return input;
  }
  count_ = givenCount_;
  return std::nullopt;
}

void Inputs::rewind() { replayOffset_ = 0; }

std::optional<std::size_t> Inputs::count() {
  if (count_) return count_;
  std::size_t count = std::ranges::count_if(
      arguments_.inputs, [&](const std::string& url) { return isOwn({.url = url}); });
  if (!arguments_.list.empty()) {
    if (std::error_code ignored;
        !std::filesystem::is_regular_file(openablePath(pathOf(arguments_.list)), ignored))
      return std::nullopt;
    try {
      const auto again = openList();
      while (const std::optional<list::ListItem> item = again->next())
        count += isOwn(*item) ? 1 : 0;
    } catch (const list::ListError&) {
      return std::nullopt;  // It is reported in its turn, after the rows before it.
    }
  }
  return count_ = count;
}

}  // namespace triptych::command

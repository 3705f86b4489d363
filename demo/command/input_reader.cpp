#include "demo/command/input_reader.h"

#include "demo/command/input_files.h"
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

bool looksLikeList(const std::string& argument) {
  if (argument == "-") return true;
  if (list::namesAnImageFile(argument) || changeStampOf(pathOf(argument)).empty()) return false;
  const std::string name = list::lowerCase(argument);
  for (const char* extension :
       {".txt", ".csv", ".tsv", ".json", ".jsonl", ".ndjson", ".gz", ".zst"}) {
    if (name.ends_with(extension)) return true;
  }
  const Bytes head = contentsOf(pathOf(argument), 4096);
  return list::contains(asText(head), "://") && !list::contains(asText(head), "<");
}

Input inputOf(const std::string& argument) {
  return {{.url = argument,
           .problem = argument.empty() ? "the URL is empty" : "",
           .hint = looksLikeList(argument) ? "if this is a list of URLs, give it as -i " + argument
                                           : list::suspicionAbout(argument)},
          0,
          namesFile(argument)};
}

}  // namespace

InputReader::InputReader(const FetchArguments& arguments) : arguments_(arguments) {
  if (arguments.list.empty()) return;
  list_ = std::make_unique<list::ListReader>(
      openInterruptibly(arguments.list),
      list::ListOptions{arguments.list, arguments.columns, arguments.nameColumn,
                        arguments.listEncoding});
}

void InputReader::openFolder(const std::filesystem::path& folder) {
  std::vector<std::filesystem::path> outputs;
  for (const std::string* output :
       {&arguments_.outputDirectory, &arguments_.sheet, &arguments_.manifest}) {
    if (!output->empty()) outputs.push_back(resolved(pathOf(*output)));
  }
  folder_.emplace(folder, std::move(outputs), arguments_.loader.media);
  // Among other arguments it keeps its name, as with cp.
  std::error_code unknown;
  const std::filesystem::path whole =
      std::filesystem::absolute(folder / "", unknown).lexically_normal();
  const std::string name = textOf(whole.parent_path().filename());
  stemPrefix_ =
      arguments_.inputs.size() > 1 && !name.empty() && name != kOwnFolder ? name + '/' : "";
}

std::optional<Input> InputReader::nextInFolder() {
  if (!folder_) return std::nullopt;
  if (std::optional<FolderReader::Item> item = folder_->next()) {
    return Input{{.url = std::move(item->path), .problem = std::move(item->problem)},
                 0,
                 true,
                 stemPrefix_ + item->stem};
  }
  passedOver_ += folder_->passedOverCount();
  folder_.reset();
  return std::nullopt;
}

std::optional<Input> InputReader::next() {
  while (true) {
    if (std::optional<Input> input = nextInFolder()) return input;
    if (nextArgument_ == arguments_.inputs.size()) break;
    const std::string& argument = arguments_.inputs[nextArgument_++];
    if (argument.empty() || !isFolder(pathOf(argument))) return inputOf(argument);
    openFolder(pathOf(argument));
  }
  std::optional<list::ListItem> item = list_ ? list_->next() : std::nullopt;
  if (!item) return std::nullopt;
  ++listItems_;
  return Input{std::move(*item)};
}

}  // namespace triptych::command

#include "demo/command/sheet_file.h"

#include "demo/command/contact_sheet.h"
#include "demo/command/output_files.h"
#include "demo/command/terminal.h"
#include "demo/list/list_text.h"

namespace triptych::command {
namespace {

void refuseAllButASheet(const std::string& path) {
  constexpr std::uint64_t kLargestSheet = std::uint64_t{32} << 20;
  const std::optional<FileStatus> status = statusOf(pathOf(path));
  const bool isFile = !changeStampOf(pathOf(path)).empty();
  if (!status || (isFile && (status->size == 0 ||
                             ContactSheet::isSheet(contentsOf(pathOf(path), kLargestSheet)))))
    return;
  throw std::invalid_argument(
      "--sheet: " + path +
      " is not a contact sheet, so it will not be replaced; give the sheet a name of its own");
}

}  // namespace

void checkSheetPath(const std::string& path, const InputFiles& inputs) {
  if (inputs.names(pathOf(path)))
    throw std::invalid_argument("--sheet: " + path + " is one of the inputs");
  refuseAllButASheet(path);
}

void saveSheet(const Bitmap& sheet, const std::string& path) {
  const std::string name = list::lowerCase(path);
  const bool jpeg = name.ends_with(".jpg") || name.ends_with(".jpeg");
  const FileFormat format = jpeg                      ? FileFormat::Jpeg
                            : name.ends_with(".webp") ? FileFormat::Webp
                                                      : FileFormat::Png;
  const Result<Bytes> file = encode(sheet, {format});
  if (!file) throw FatalError(file.error().message);
  // An output may have taken the name since the run began.
  refuseAllButASheet(path);
  PendingFile pending(pathOf(path).parent_path() / (".triptych-" + runId() + ".tmp"));
  std::error_code failure = pending.write(*file);
  if (!failure) failure = pending.commitAs(pathOf(path));
  if (failure) throw FatalError("cannot write " + path + ": " + failure.message());
}

}  // namespace triptych::command

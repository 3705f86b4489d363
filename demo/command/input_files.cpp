#include "demo/command/input_files.h"

#include "demo/command/output_files.h"

namespace triptych::command {
namespace {

namespace fs = std::filesystem;

bool isWithin(const fs::path& path, const fs::path& folder) {
  return std::ranges::mismatch(folder, path).in1 == folder.end();
}

/// Where its name is, even if it is a link.
fs::path placeOf(const fs::path& file) {
  return resolved(file.parent_path()) / pathOf(withSystemCaseFolded(textOf(file.filename())));
}

}  // namespace

fs::path resolved(const fs::path& path) {
  std::error_code unknown;
  const fs::path whole = fs::absolute(path.empty() ? "." : path, unknown);
  fs::path real = fs::weakly_canonical(whole, unknown);
  if (unknown) real = whole.lexically_normal();
  return pathOf(withSystemCaseFolded(textOf(real.has_filename() ? real : real.parent_path())));
}

InputFiles::InputFiles(const FetchArguments& arguments) {
  std::vector<std::string> all = arguments.inputs;
  if (!arguments.list.empty()) all.push_back(arguments.list == "-" ? "/dev/stdin" : arguments.list);
  const fs::path output = resolved(pathOf(arguments.outputDirectory));
  for (const std::string& input : all) {
    const fs::path path = pathOf(input);
    if (!isFolder(path)) {
      if (statusOf(path)) files_.insert({resolved(path), placeOf(path)});
    } else if (!arguments.outputDirectory.empty() && isSameFile(path, output)) {
      throw std::invalid_argument("-o: " + input +
                                  " holds the inputs; give another folder, which may be inside it");
    } else if (!isWithin(output,
                         resolved(path))) {  // Otherwise the search for images leaves it out.
      folders_.insert(resolved(path));
    }
  }
}

bool InputFiles::names(const fs::path& file) const {
  return statusOf(file) && std::ranges::any_of(files_, [&](const fs::path& input) {
           return isSameFile(input, file);
         });
}

bool InputFiles::covers(const fs::path& output) const {
  if (folders_.empty() && (files_.empty() || !statusOf(output))) return false;
  const fs::path place = placeOf(output);
  return files_.contains(place) || std::ranges::any_of(folders_, [&](const fs::path& folder) {
           return isWithin(place, folder);
         });
}

}  // namespace triptych::command

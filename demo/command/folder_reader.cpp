#include "demo/command/folder_reader.h"

#include "demo/command/input_files.h"
#include "demo/command/output_files.h"
#include "demo/command/output_names.h"
#include "demo/list/list_text.h"

namespace triptych::command {
namespace {

namespace fs = std::filesystem;

std::string withoutExtension(const std::string& name) { return name.substr(0, name.rfind('.')); }

// What is named like an image counts as one, so that a damaged photo is reported.
bool isImage(const fs::path& file, const std::string& name) {
  constexpr std::size_t kLongestHead = std::size_t{256} << 10;
  if (list::namesAnImageFile(name.substr(withoutExtension(name).size()))) return true;
  const Bytes head = contentsOf(file, kLongestHead);
  const Result<ImageInfo> info = probe(head);
  return info || (head.size() == kLongestHead && info.error().kind != ErrorKind::Unsupported);
}

bool isVideoOrSong(const fs::path& file, const std::string& name) {
  constexpr std::string_view kExtensions[] = {
      ".3gp",  ".aac", ".aif", ".aiff", ".ape", ".asf",  ".avi", ".flac", ".heics",
      ".m2ts", ".m4a", ".m4b", ".m4v",  ".mka", ".mkv",  ".mov", ".mp3",  ".mp4",
      ".oga",  ".ogg", ".ogv", ".opus", ".wav", ".webm", ".wma", ".wmv",  ".wv"};
  const std::string extension = list::lowerCase(name.substr(withoutExtension(name).size()));
  // These may be TypeScript, or Qt's translations.
  if (extension == ".ts" || extension == ".mts")
    return list::contains(asText(contentsOf(file, 1024)), std::string_view("\0", 1));
  return std::ranges::count(kExtensions, extension) > 0;
}

}  // namespace

FolderReader::FolderReader(fs::path folder, std::vector<fs::path> ownOutputs, bool takesMedia)
    : root_(std::move(folder)),
      resolvedRoot_(resolved(root_)),
      ownOutputs_(std::move(ownOutputs)),
      takesMedia_(takesMedia) {}

bool FolderReader::isOwnOutput(const std::string& name) const {
  return std::ranges::count(ownOutputs_,
                            resolvedRoot_ / pathOf(withSystemCaseFolded(folder_ + name))) > 0;
}

std::error_code FolderReader::enter(std::string folder) {
  folder_ = std::move(folder);
  images_.clear();
  nextImage_ = 0;
  std::vector<std::string> inner;
  std::error_code failure, unknown;
  for (fs::directory_iterator entry = entriesOf(root_ / pathOf(folder_), failure), end;
       !failure && entry != end; entry.increment(failure)) {
    std::string name = textOf(entry->path().filename());
    if (name == kOwnFolder || isOwnOutput(name)) continue;
    const bool isHidden = name.starts_with('.');
    if (!isHidden && entry->is_directory(unknown) && !entry->is_symlink(unknown)) {
      inner.push_back(folder_ + name + '/');
    } else if (!isHidden && entry->is_regular_file(unknown) &&
               ((takesMedia_ && isVideoOrSong(entry->path(), name)) ||
                isImage(entry->path(), name))) {
      std::string stem = foldedName(withoutExtension(name));
      images_.emplace_back(std::move(stem), std::move(name));
    } else {
      ++passedOver_;
    }
  }
  std::ranges::sort(images_);
  std::ranges::sort(inner);
  waitingFolders_.insert(waitingFolders_.end(), inner.rbegin(), inner.rend());
  return failure;
}

std::optional<FolderReader::Item> FolderReader::next() {
  while (nextImage_ == images_.size()) {
    if (waitingFolders_.empty()) return std::nullopt;
    std::string folder = std::move(waitingFolders_.back());
    waitingFolders_.pop_back();
    if (const std::error_code failure = enter(std::move(folder))) {
      const std::string path = textOf(root_ / pathOf(folder_));
      return Item{path, "", "cannot read the folder " + path + ": " + failure.message()};
    }
  }
  const std::size_t at = nextImage_++;
  const auto& [stem, name] = images_[at];
  const bool sharesStem = (at > 0 && images_[at - 1].first == stem) ||
                          (at + 1 < images_.size() && images_[at + 1].first == stem);
  return Item{textOf(root_ / pathOf(folder_ + name)),
              folder_ + (sharesStem ? name : withoutExtension(name))};
}

}  // namespace triptych::command

#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace triptych::command {

/// Gives the images of a folder and of those inside it, in order of name. It passes over what is
/// hidden, and does not follow links to folders.
class FolderReader {
 public:
  struct Item {
    std::string path;
    /// Its path within the folder. The extension stays only where it tells images apart.
    std::string stem;
    std::string problem{};  ///< Not empty for a folder that cannot be read.
  };

  /// `ownOutputs` are files and folders to leave out, as `resolved` gives them.
  FolderReader(std::filesystem::path folder, std::vector<std::filesystem::path> ownOutputs,
               bool takesMedia);

  std::optional<Item> next();
  std::size_t passedOverCount() const { return passedOver_; }

 private:
  std::error_code enter(std::string folder);
  bool isOwnOutput(const std::string& name) const;

  const std::filesystem::path root_, resolvedRoot_;
  const std::vector<std::filesystem::path> ownOutputs_;
  const bool takesMedia_;
  std::vector<std::string> waitingFolders_{""};  // Each within the root, and ending in a slash.
  std::string folder_;
  std::vector<std::pair<std::string, std::string>> images_;  // Folded stems and names.
  std::size_t nextImage_ = 0, passedOver_ = 0;
};

}  // namespace triptych::command

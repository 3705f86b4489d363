#pragma once

#include "demo/command/arguments.h"
#include "demo/command/folder_reader.h"
#include "demo/command/input.h"

namespace triptych::command {

/// Reads the arguments, with the folders among them, and then the list. Only an argument can name
/// a file, since a list may be a stranger's. Throws `list::ListError` and `Stopped`.
class InputReader {
 public:
  explicit InputReader(const FetchArguments& arguments);

  /// Only a folder's image comes with a stem: the one that it would like.
  std::optional<Input> next();

  /// Null if there is none.
  const list::ListReader* list() const { return list_.get(); }
  /// How many more inputs than rows the list has given.
  std::size_t extraUrlCount() const { return listItems_ - std::min(listItems_, list_->rowCount()); }
  /// Of the files in folders that have been read to their end.
  std::size_t passedOverCount() const { return passedOver_; }

 private:
  std::optional<Input> nextInFolder();
  void openFolder(const std::filesystem::path& folder);

  const FetchArguments& arguments_;
  std::unique_ptr<list::ListReader> list_;
  std::optional<FolderReader> folder_;
  std::string stemPrefix_;
  std::size_t nextArgument_ = 0, listItems_ = 0, passedOver_ = 0;
};

}  // namespace triptych::command

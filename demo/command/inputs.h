#pragma once

#include <cstdio>
#include <memory>
#include <optional>

#include "demo/command/arguments.h"
#include "demo/list/list_reader.h"

namespace triptych::command {

struct Input : list::ListItem {
  std::size_t index = 0;
  bool isFile = false;
};

/// What `fetch` is to load: its arguments, then its list, streamed. Only an argument can name a
/// file, since a list may be a stranger's. Throws `list::ListError` and `Stopped`.
class Inputs {
 public:
  explicit Inputs(const FetchArguments& arguments);

  std::optional<Input> next();
  /// Starts another pass, once `next` has reached the end.
  void rewind();

  /// How many there are, if that is known or can be found by reading a file once more.
  std::optional<std::size_t> count();

 private:
  struct Closer {
    void operator()(std::FILE* file) const { std::fclose(file); }
  };

  std::unique_ptr<list::ListReader> openList() const;
  std::optional<list::ListItem> nextListItem();
  void spool(const list::ListItem& item);
  std::optional<list::ListItem> unspool();

  const FetchArguments& arguments_;
  std::unique_ptr<list::ListReader> list_;
  std::unique_ptr<std::FILE, Closer>
      spool_;  // Keeps the list for later passes, even one from a pipe.
  std::size_t nextIndex_ = 0;
  std::optional<std::size_t> count_;
};

}  // namespace triptych::command

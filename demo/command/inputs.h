#pragma once

#include "demo/command/input_reader.h"
#include "demo/command/output_names.h"
#include "demo/command/scratch_file.h"

namespace triptych::command {

/// What `fetch` is to load in each pass, with the names to save it under, less other shards' parts.
/// Throws `list::ListError` and `Stopped`.
class Inputs {
 public:
  explicit Inputs(const FetchArguments& arguments) : arguments_(arguments), reader_(arguments) {}

  std::optional<Input> next();
  /// Starts another pass, once `next` has reached the end.
  void rewind() { replayOffset_ = 0; }

  /// How many there are, if that is known or can be found by reading files once more.
  std::optional<std::size_t> count();
  const InputReader& reader() const { return reader_; }
  std::size_t otherShardsCount() const { return nextIndex_ - givenCount_; }

 private:
  void chooseStem(Input& input);
  bool isOwn(const Input& input) const;

  const FetchArguments& arguments_;
  InputReader reader_;
  UniqueNames names_;
  ScratchFile laterPasses_;  // Even a pipe can then be read again.
  std::optional<std::uint64_t> replayOffset_;
  std::size_t nextIndex_ = 0, givenCount_ = 0;
  std::optional<std::size_t> count_;
};

}  // namespace triptych::command

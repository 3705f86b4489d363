#pragma once

#include "demo/command/contact_sheet.h"
#include "demo/command/output_folder.h"

namespace triptych::command {

/// Puts each loaded image where the arguments say: in the output folder, and on the contact sheet.
/// Throws `FatalError` when the next image would fail in the same way.
class ImageKeeper {
 public:
  ImageKeeper(const FetchArguments& arguments, const InputFiles& inputs);

  // These four are thread-safe. Preparing is the slow part, and touches no file.
  Result<ImageFile> prepare(const Input& input, const Image& image);
  Result<ImageFile> prepare(const Input& input, const EncodedImage& original);
  Result<Outcome> save(const Input& input, const ImageFile& image);
  void noteFailure(const Input& input);

  /// As `OutputFolder::findSaved`.
  std::optional<Outcome> keepEarlier(const Input& input);
  /// Call if the run has reached the end of its inputs.
  void finish(std::size_t loadedCount);

 private:
  void addToSheet(const Input& input, ByteView file);

  const FetchArguments& arguments_;
  ContactSheet sheet_;
  std::optional<OutputFolder> folder_;
};

}  // namespace triptych::command

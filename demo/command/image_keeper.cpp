#include "demo/command/image_keeper.h"

#include "demo/command/requests.h"
#include "demo/command/sheet_file.h"
#include "demo/command/terminal.h"

namespace triptych::command {

ImageKeeper::ImageKeeper(const FetchArguments& arguments, const InputFiles& inputs)
    : arguments_(arguments) {
  if (!arguments.outputDirectory.empty()) folder_.emplace(arguments, inputs);
}

Result<ImageFile> ImageKeeper::prepare(const Input& input, const Image& image) {
  if (!arguments_.sheet.empty()) sheet_.add(input.index, *image.bitmap);
  Outcome outcome{image.source,  image.bitmap->size(),   image.original.frameCount,
                  image.stale,   image.original.partial, image.finalUrl,
                  image.expires, image.original.duration};
  if (!folder_) return ImageFile{std::move(outcome)};
  Result<Bytes> file = encode(*image.bitmap, arguments_.encoding);
  if (!file)
    return Error{file.error().kind,
                 "cannot write " + input.outputStem + ": " + file.error().message};
  return ImageFile{std::move(outcome), std::make_shared<const Bytes>(std::move(*file)),
                   extensionOf(arguments_.encoding.format)};
}

Result<ImageFile> ImageKeeper::prepare(const Input& input, const EncodedImage& original) {
  const Result<ImageInfo> info = infoOf(*original.bytes, arguments_);
  if (!info) return info.error();
  addToSheet(input, *original.bytes);
  return ImageFile{{original.source, info->size, info->frameCount, original.stale, false,
                    original.finalUrl, original.expires, info->duration},
                   original.bytes,
                   extensionOf(*info, *original.bytes)};
}

Result<Outcome> ImageKeeper::save(const Input& input, const ImageFile& image) {
  return folder_ ? folder_->save(input, image) : image.outcome;
}

void ImageKeeper::noteFailure(const Input& input) {
  if (folder_) folder_->noteFailure(input);
}

std::optional<Outcome> ImageKeeper::keepEarlier(const Input& input) {
  std::optional<ImageFile> saved = folder_ ? folder_->findSaved(input) : std::nullopt;
  if (!saved) return std::nullopt;
  addToSheet(input, *saved->contents);
  return std::move(saved->outcome);
}

void ImageKeeper::finish(std::size_t loadedCount) {
  if (folder_) folder_->finish();
  if (arguments_.sheet.empty()) return;
  const std::size_t shown = sheet_.imageCount();
  if (shown == 0) return printMessage("No image loaded, so there is no contact sheet.");
  saveSheet(sheet_.draw(), arguments_.sheet);
  if (arguments_.quiet) return;
  printMessage("Contact sheet of " + std::string(shown < loadedCount ? "the first " : "") +
               counted(shown, "image", "images") + ": " + arguments_.sheet);
}

void ImageKeeper::addToSheet(const Input& input, ByteView file) {
  if (arguments_.sheet.empty() || !sheet_.hasRoomFor(input.index)) return;
  if (const Result<DecodedImage> image = thumbnailOf(file, {256, 256}, arguments_))
    sheet_.add(input.index, *image->bitmap);
}

}  // namespace triptych::command

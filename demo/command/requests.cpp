#include "demo/command/requests.h"

#include <fstream>
#include <sstream>

#include "demo/command/digest.h"
#include "demo/list/list_text.h"
#include "demo/system/files.h"

namespace triptych::command {

LoaderOptions loaderOptionsOf(const FetchArguments& arguments) {
  constexpr std::size_t kMemoryForOnePass = std::size_t{1} << 20;
  LoaderOptions options = arguments.loader;
  // One pass has little use for old bitmaps, and new memory is slower than reused.
  if (!options.memoryCacheBytes && arguments.passes == 1 && options.diskCacheBytes > 0)
    options.memoryCacheBytes = kMemoryForOnePass;
  // As a download asks. An offer to take WebP gets a lossy copy from many servers.
  const auto isAccept = [](const Header& header) {
    return list::lowerCase(header.name) == "accept";
  };
  if (arguments.savesOriginals && std::ranges::none_of(options.http.headers, isAccept))
    options.http.headers.push_back({"Accept", "*/*"});
  return options;
}

std::string digestOfCertificate(const FetchArguments& arguments) {
  const std::filesystem::path& path = arguments.loader.http.clientCertificate;
  if (path.empty()) return "";
  std::ostringstream contents;
  contents << openStream<std::ifstream>(path).rdbuf();
  return sha256Hex(contents.str());
}

Request requestFor(const Input& input, const FetchArguments& arguments, int pass) {
  Request request = input.isFile ? Request::fromFile(pathOf(input.url)) : Request(input.url);
  if (arguments.size && arguments.size->width != Request::kAny)
    request.width(arguments.size->width);
  if (arguments.size && arguments.size->height != Request::kAny)
    request.height(arguments.size->height);
  if (const std::optional<FramePlace>& frame = arguments.frame) {
    frame->isFraction ? request.frameAtFraction(frame->value)
                      : request.frameAt(std::chrono::duration<double>(frame->value));
  }
  // The cache cannot see a change that has kept a file's size and date, and the record must be
  // true.
  const bool isRecordedFile = input.isFile && pass == 1 && !arguments.outputDirectory.empty();
  request.fit(arguments.fit)
      .cachePolicy(isRecordedFile ? CachePolicy::Reload : arguments.cachePolicy);
  return request;
}

Result<DecodedImage> thumbnailOf(ByteView file, Size box, const FetchArguments& arguments) {
  if (!arguments.loader.media) return decode(file, {box});
  // Only a loader reads videos and songs.
  ImageLoader loader({.diskCacheBytes = 0, .media = true});
  const Result<Image> image =
      loader.get(Request::fromBytes({file.begin(), file.end()}).size(box.width, box.height));
  return image ? Result<DecodedImage>(*image) : image.error();
}

Result<ImageInfo> infoOf(ByteView file, const FetchArguments& arguments) {
  Result<ImageInfo> info = probe(file);
  if (info || !arguments.loader.media) return info;
  const Result<DecodedImage> picture = thumbnailOf(file, {1, 1}, arguments);
  return picture ? Result<ImageInfo>(picture->original) : picture.error();
}

bool mayBeRecompressed(const EncodedImage& image) {
  if (image.source == Source::Network || image.source == Source::Local) return false;
  const Result<ImageInfo> info = probe(*image.bytes);
  return info && (info->format == "webp" || info->format == "avif");
}

}  // namespace triptych::command

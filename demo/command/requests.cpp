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
  // The cache cannot see a change that has kept a file's size and date, and the record must be
  // true.
  const bool isRecordedFile = input.isFile && pass == 1 && !arguments.outputDirectory.empty();
  request.fit(arguments.fit)
      .cachePolicy(isRecordedFile ? CachePolicy::Reload : arguments.cachePolicy);
  return request;
}

bool mayBeRecompressed(const EncodedImage& image) {
  if (image.source == Source::Network || image.source == Source::Local) return false;
  const Result<ImageInfo> info = probe(*image.bytes);
  return info && (info->format == "webp" || info->format == "avif");
}

}  // namespace triptych::command

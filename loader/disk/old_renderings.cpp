#include "loader/disk/old_renderings.h"

#include <utility>

#include "src/support/text.h"

namespace triptych::detail {
namespace {

/// Whether the chunks before its pixels are all there, with no `tRNS` that is too long or repeated.
bool hasOrdinaryTransparency(std::string_view png) {
  constexpr std::size_t kDepthAt = 24, kColorAt = 25;
  if (!png.starts_with("\x89PNG") || png.size() <= kColorAt) return false;
  std::size_t longest = png[kColorAt] == 0 ? 2 : 6;
  for (std::string_view rest = png.substr(8); rest.size() >= 8;) {
    std::size_t length = 0;
    for (const char byte : rest.substr(0, 4))
      length = length << 8 | static_cast<unsigned char>(byte);
    const std::string_view type = rest.substr(4, 4);
    if (type == "IDAT") return true;
    if (type == "PLTE" && png[kColorAt] == 3)
      longest = std::min(length / 3, std::size_t{1} << (png[kDepthAt] & 15));
    if (type == "tRNS" && length > std::exchange(longest, 0)) return false;
    rest.remove_prefix(std::min(rest.size(), length + 12));
  }
  return false;
}

}  // namespace

bool mayBeBadlyRendered(const ResponseRecord& resized,
                        const std::function<std::string(std::size_t)>& readStart) {
  const bool isOfFirstVersion = resized.rendering.empty();
  if (!isOfFirstVersion && resized.rendering != "2") return false;
  std::string_view original = resized.original;
  const std::string_view format = takeUntil(original, ' ');
  // Version 0.1 took shortcuts with JPEG that can show, and did not tone-map AVIF.
  if (format == "jpeg" || format == "avif") return isOfFirstVersion;
  // Nearly every PNG was right, and they are too many to make again.
  if (format == "png") return !hasOrdinaryTransparency(readStart(std::size_t{32} << 10));
  // A camera's raw file passed for a TIFF, and an icon may hold a PNG.
  return format == "heic" || format == "tiff" || format == "svg" || format == "jxl" ||
         format == "ico";
}

}  // namespace triptych::detail

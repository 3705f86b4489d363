#include "codecs/raw/format.h"

#include <algorithm>

#include "src/support/text.h"

namespace triptych::detail {
namespace {

using namespace std::string_view_literals;

std::string_view rawFormatOfTiff(ByteView data, const Pager* pager) {
  constexpr std::uint16_t kDngVersion = 50706;
  if (hasSignature(data, "CR\2", 8)) return "cr2";
  const TiffDirectories directories = listTiffDirectories(data, pager);
  if (directories.found.empty()) return {};
  const TiffDirectory& first = directories.found.front();
  // An editor may leave the version in a TIFF that it has developed.
  const bool beginsWithPreview = first.number(tiff_tag::kSubfileType) == kReducedSubfile;
  const bool hasSensorData = std::ranges::any_of(directories.found, holdsSensorData);
  if (first.has(kDngVersion) && (hasSensorData || beginsWithPreview)) return "dng";
  if (!hasSensorData) return {};
  const std::string_view make = asText(first.bytes(tiff_tag::kMake));
  return startsWithIgnoringCase(make, "nikon")  ? "nef"
         : startsWithIgnoringCase(make, "sony") ? "arw"
                                                : "raw";
}

}  // namespace

bool holdsSensorData(const TiffDirectory& directory) {
  constexpr std::uint64_t kFilterArray = 32803, kLinearRaw = 34892;
  constexpr std::uint16_t kSonyRawType = 0x7000;
  // Sony's, Epson's, Samsung's, Nikon's, Kodak's and Pentax's.
  constexpr std::uint64_t kMakersCompressions[] = {32767, 32769, 32770, 32772, 34713, 65000, 65535};
  const std::optional<std::uint64_t> photometric = directory.number(tiff_tag::kPhotometric);
  return photometric == kFilterArray || photometric == kLinearRaw || directory.has(kSonyRawType) ||
         std::ranges::count(kMakersCompressions, directory.number(tiff_tag::kCompression)) > 0;
}

std::string_view cameraRawFormatOf(ByteView data, const Pager* pager) {
  constexpr std::pair<std::string_view, std::string_view> kStarts[] = {{"FUJIFILMCCD-RAW", "raf"},
                                                                       {"IIRO", "orf"},
                                                                       {"IIRS", "orf"},
                                                                       {"MMOR", "orf"},
                                                                       {"IIU\0"sv, "rw2"}};
  for (const auto& [start, format] : kStarts) {
    if (hasSignature(data, start)) return format;
  }
  if (hasSignature(data, "ftypcrx ", 4)) return "cr3";
  try {
    return hasTiffSignature(data) ? rawFormatOfTiff(data, pager) : "";
  } catch (const CutShort&) {
    return {};
  }
}

bool mayBeCameraRaw(ByteView start) {
  using namespace tiff_tag;
  if (!cameraRawFormatOf(start).empty()) return true;
  if (!hasTiffSignature(start)) return false;
  try {
    // A TIFF begins with its picture, and most raw files with a preview that has the rest below it.
    const TiffDirectory first = TiffDirectory::first(start);
    return first.number(kSubfileType) == kReducedSubfile && first.has(kChildren) &&
           first.has(kMake);
  } catch (const CutShort&) {
    return false;
  }
}

}  // namespace triptych::detail

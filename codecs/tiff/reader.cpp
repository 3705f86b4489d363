// Chooses among a TIFF's directories, and makes its pixels square.

#include <algorithm>
#include <cmath>

#include "codecs/copies_reader.h"
#include "codecs/decode_limits.h"
#include "codecs/formats/builtin.h"
#include "codecs/tiff/directory.h"
#include "codecs/tiff/file.h"

namespace triptych::detail {
namespace {

std::uint64_t subfileTypeOf(const TiffDirectory& directory) {
  return directory.number(tiff_tag::kSubfileType).value_or(0);
}

Size statedSizeOf(const TiffDirectory& directory) {
  const auto side = [&](std::uint16_t tag) {
    return static_cast<int>(std::min<std::uint64_t>(directory.number(tag).value_or(0), 1 << 30));
  };
  return {side(tiff_tag::kWidth), side(tiff_tag::kHeight)};
}

/// The directory of the first page, and those of its smaller versions.
struct TiffPage {
  explicit TiffPage(ByteView data) : picture(TiffDirectory::first(data).offset()) {
    constexpr std::uint64_t kMask = 4;
    const TiffDirectories directories = listTiffDirectories(data);
    isCut = directories.isCut;
    bool hasPicture = false;
    for (const TiffDirectory& directory : directories.found) {
      const std::uint64_t type = subfileTypeOf(directory);
      if ((type & kMask) != 0) continue;
      if ((type & kReducedSubfile) != 0) {
        levels.push_back(directory);
        continue;
      }
      if (hasPicture) break;
      // Some files begin with a thumbnail.
      hasPicture = true;
      if (levels.empty() ||
          pixelCount(statedSizeOf(directory)) > pixelCount(statedSizeOf(levels[0])))
        picture = directory.offset();
    }
    if (!hasPicture && isCut) throwTruncated();
  }

  std::uint64_t picture;
  std::vector<TiffDirectory> levels;
  bool isCut;
};

/// A fax has half as many rows as columns to the inch.
Size withSquarePixels(Size size, const TiffFile& file) {
  constexpr double kLeast = 1.01, kMost = 4.5;
  const double tallness = static_cast<double>(file.field<float>(TIFFTAG_XRESOLUTION)) /
                          file.field<float>(TIFFTAG_YRESOLUTION);
  const auto stretched = [](int side, double factor) {
    const bool isLikely = factor > kLeast && factor < kMost;
    return isLikely ? static_cast<int>(std::lround(std::min(side * factor, 1e9))) : side;
  };
  return {stretched(size.width, 1 / tallness), stretched(size.height, tallness)};
}

class TiffReader : public CopiesReader {
 public:
  TiffReader(ByteView data, const DecodeLimits& limits)
      : CopiesReader(limits), data_(data), page_(data) {
    header_ = openTiffPage(data, page_.picture, limits)->header();
    stored_ = header_.size;
    header_.size = withSquarePixels(stored_, TiffFile(data, page_.picture, limits));
  }

 private:
  std::vector<Opener> copiesFor(double reduction) override {
    // Levels are often made with a coarse filter, and compressed as hard as the picture.
    constexpr double kLeastReduction = 2;
    const double stretch =
        static_cast<double>(pixelCount(header_.size)) / static_cast<double>(pixelCount(stored_));
    const TiffDirectory* best = nullptr;
    for (const TiffDirectory& level : page_.levels) {
      const Size size = statedSizeOf(level);
      if (mayStandIn(size, stored_, reduction / stretch, kLeastReduction) &&
          (best == nullptr || size.width < statedSizeOf(*best).width)) {
        best = &level;
      }
    }
    const Opener picture = [this](const DecodeLimits& limits) {
      return openTiffPage(data_, page_.picture, limits);
    };
    // Or a sound level would get a cut file cached.
    if (best == nullptr || page_.isCut ||
        hasCutPixels(data_, TiffDirectory::first(data_).at(page_.picture))) {
      return {picture};
    }
    return {[this, best](const DecodeLimits& limits) { return openLevel(*best, limits); }, picture};
  }

  std::unique_ptr<ImageReader> openLevel(const TiffDirectory& level,
                                         const DecodeLimits& limits) const {
    std::unique_ptr<ImageReader> reader = openTiffPage(data_, level.offset(), limits, profile());
    if (reader->header().channels != header_.channels || reader->header().grey != header_.grey)
      throw DecodeError("TIFF: a level is not like its picture");
    return reader;
  }

  ByteView profile() const {
    constexpr std::uint16_t kProfile = 34675;
    return TiffDirectory::first(data_).at(page_.picture).bytes(kProfile);
  }

  ByteView data_;
  TiffPage page_;
  Size stored_;
};

}  // namespace

std::unique_ptr<ImageReader> openTiff(ByteView data, const DecodeLimits& limits) {
  return std::make_unique<TiffReader>(data, limits);
}

}  // namespace triptych::detail

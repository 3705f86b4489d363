// Shows a camera's raw file by the previews that it holds.

#include <algorithm>
#include <limits>

#include "codecs/copies_reader.h"
#include "codecs/decode_limits.h"
#include "codecs/formats/builtin.h"
#include "codecs/pixels/color_profile.h"
#include "codecs/raw/format.h"
#include "codecs/raw/previews.h"
#include "codecs/registry.h"

namespace triptych::detail {
namespace {

std::unique_ptr<ImageReader> openPreview(const RawPreviews::Preview& preview, DecodeLimits limits) {
  if (preview.isCut && (!limits.acceptPartial || preview.file.size() < 4)) throwTruncated();
  limits.acceptPartial = preview.isCut;
#ifdef TRIPTYCH_HAS_TIFF
  if (preview.page) return openTiffPage(preview.file, *preview.page, limits);
#endif
  if (hasSignature(preview.file, "\xff\xd8")) return openJpeg(preview.file, limits);
  if (!preview.page && hasSignature(preview.file, "\xff\x0a"))
    return openImage(preview.file, {limits});
  if (hasSignature(preview.file, "JXL ", 4)) return openImage(preview.file, {limits});
  throw DecodeError("the preview is of another kind", ErrorKind::Unsupported);
}

Bytes profileOfDngSpace(int colorSpace) {
  constexpr int kAdobeRgb = 3, kProPhoto = 4;
  if (colorSpace == kAdobeRgb) {
    return makeRgbProfile({kSrgbPrimaries.white, {0.64, 0.33}, {0.21, 0.71}, {0.15, 0.06}},
                          563.0 / 256);
  }
  if (colorSpace != kProPhoto) return {};
  return makeRgbProfile({{0.3457, 0.3585}, {0.7347, 0.2653}, {0.1596, 0.8404}, {0.0366, 0.0001}},
                        1.8);
}

class CameraRawReader : public CopiesReader {
 public:
  CameraRawReader(ByteView data, const DecodeLimits& limits) : CopiesReader(limits) {
    header_.format = cameraRawFormatOf(data);
    const RawPreviews previews = findRawPreviews(data, header_.format);
    if (previews.mayLackPreviews) {
      failure_ = std::make_exception_ptr(CutShort());
      lostBytes_ = std::numeric_limits<std::uint64_t>::max();
    }
    for (const RawPreviews::Preview& preview : previews.found) consider(preview);
    if (sound_.empty() && failure_) std::rethrow_exception(failure_);
    if (sound_.empty()) {
      throw DecodeError(concat("the data is a camera's raw file (", header_.format,
                               ") with no preview that can be read"),
                        ErrorKind::Unsupported);
    }
    std::ranges::sort(sound_, {}, [](const Sound& one) {
      return std::pair(pixelCount(one.size), one.preview.statedBytes);
    });
    header_.size = sound_.back().size;
    header_.orientation = previews.orientation.value_or(sound_.back().orientation);
    header_.partial = previews.lacksSensorData || previews.mayLackPreviews ||
                      std::ranges::any_of(previews.found, &RawPreviews::Preview::isCut);
  }

  void readFrame(RowSink& sink) override {
    CopiesReader::readFrame(sink);
    if (header_.iccProfile.empty()) header_.iccProfile = profileOfDngSpace(colorSpace_);
  }

 private:
  struct Sound {
    RawPreviews::Preview preview;
    Size size;
    int orientation;
  };

  void consider(const RawPreviews::Preview& preview) {
    try {
      const ImageHeader header = openPreview(preview, limits_)->header();
      sound_.push_back({preview, header.size, header.orientation});
    } catch (const DecodeError& failure) {
      if (failure.kind() == ErrorKind::Unsupported || preview.statedBytes < lostBytes_) return;
      failure_ = std::current_exception();
      lostBytes_ = preview.statedBytes;
    }
  }

  std::vector<Opener> copiesFor(double reduction) override {
    const Sound& largest = sound_.back();
    // A stamp must not pass for a photo that is lost.
    if (lostBytes_ > largest.preview.statedBytes && reduction <= 1 && !limits_.acceptPartial)
      std::rethrow_exception(failure_);
    const auto openerOf = [](const Sound& one) -> Opener {
      return [&one](const DecodeLimits& limits) { return openPreview(one.preview, limits); };
    };
    colorSpace_ = largest.preview.colorSpace;
    // One of another shape has black bars.
    const auto smallest = std::ranges::find_if(sound_, [&](const Sound& one) {
      return one.preview.colorSpace == colorSpace_ && mayStandIn(one.size, largest.size, reduction);
    });
    if (smallest == sound_.end()) return {openerOf(largest)};
    return {openerOf(*smallest), openerOf(largest)};
  }

  std::vector<Sound> sound_;    // The smallest first.
  std::exception_ptr failure_;  // Of the largest that could not be opened.
  std::uint64_t lostBytes_ = 0;
  int colorSpace_ = 0;
};

}  // namespace

std::unique_ptr<ImageReader> openCameraRaw(ByteView data, const DecodeLimits& limits) {
  return std::make_unique<CameraRawReader>(data, limits);
}

}  // namespace triptych::detail

#include <array>

#include "codecs/byte_reader.h"
#include "codecs/decode_limits.h"
#include "codecs/formats/builtin.h"
#include "codecs/formats/exif.h"
#include "codecs/formats/inflater.h"
#include "codecs/formats/png_pixels.h"

namespace triptych::detail {
namespace {

Bytes inflateProfile(ByteView compressed, std::size_t maxBytes) {
  Inflater inflater({&compressed, 1});
  Bytes profile;
  std::array<std::uint8_t, 16384> block;
  while (const std::size_t count = inflater.read(block)) {
    if (profile.size() + count > maxBytes) return {};
    profile.insert(profile.end(), block.begin(),
                   block.begin() + static_cast<std::ptrdiff_t>(count));
  }
  return inflater.finished() ? profile : Bytes();
}

Bytes colorProfileOf(const PngFile& file, const DecodeLimits& limits) {
  if (!file.compressedProfile.empty())
    return inflateProfile(file.compressedProfile, limits.maxMetadataBytes);
  if (file.declaresSrgb || !file.gamma) return {};
  // Encoders write a gamma of 2.2 to mean sRGB.
  const bool usualGamma = std::abs(*file.gamma - 2.2) < 0.05;
  if (usualGamma && (!file.primaries || isNearSrgb(*file.primaries))) return {};
  return makeRgbProfile(file.primaries.value_or(kSrgbPrimaries),
                        usualGamma ? std::nullopt : file.gamma);
}

class PngReader : public ImageReader {
 public:
  PngReader(ByteView data, const DecodeLimits& limits)
      : file_(parsePng(data, limits)), fileBytes_(data.size()) {
    const PngColor color = file_.format.color;
    const bool hasAlpha = color == PngColor::Rgba || color == PngColor::GreyAlpha ||
                          !file_.format.transparency.empty() || file_.animated;
    header_.format = "png";
    header_.size = file_.size;
    header_.channels = hasAlpha ? Channels::Rgba : Channels::Opaque;
    header_.grey = color == PngColor::Grey || color == PngColor::GreyAlpha;
    header_.orientation = exifOrientation(file_.exif);
    header_.iccProfile = colorProfileOf(file_, limits);
    if (!file_.animated) return;
    header_.loopCount = file_.loopCount;
    for (const PngFrame& frame : file_.frames) header_.frameDelays.push_back(frame.delay);
  }

  const ImageHeader& header() const override { return header_; }

  ReadPlan plan(double /*reduction*/) override {
    // A still image is whole once its rows are, but an animation may have lost frames.
    if (file_.mayHaveLostFrames) throwTruncated();
    const int wholeBitmaps = (file_.format.interlaced ? 1 : 0) + (file_.animated ? 2 : 0);
    return {1, wholeBitmaps * bitmapBytes(file_.size) + bitmapBytes({file_.size.width, 8}) +
                   fileBytes_};
  }

  void readFrame(RowSink& sink) override {
    const PngFrame& frame = file_.frames.at(nextFrame_++);
    if (!file_.animated) return readRows(frame, sink, [&](int, ByteView row) { sink.write(row); });
    Canvas& canvas = canvas_ ? *canvas_ : canvas_.emplace(file_.size);
    canvas.beginFrame(frame.placement);
    readRows(frame, sink, [&](int y, ByteView row) { canvas.drawRow(y, row); });
    canvas.writeTo(sink);
  }

 private:
  void readRows(const PngFrame& frame, RowSink& sink, const PngRowHandler& handle) const {
    const PngPixels pixels{frame.placement.size, file_.format, frame.compressedData()};
    const int done = readPngRowsFast(pixels, handle);
    if (done == pixels.size.height) return;
    try {
      readPngRowsWithLibpng(pixels, done, handle, [&] { sink.throwIfCancelled(); });
    } catch (const DecodeError& failure) {
      if (failure.kind() == ErrorKind::Corrupt && !file_.complete) throwTruncated();
      throw;
    }
  }

  PngFile file_;
  std::size_t fileBytes_;
  ImageHeader header_;
  std::optional<Canvas> canvas_;
  std::size_t nextFrame_ = 0;
};

}  // namespace

std::unique_ptr<ImageReader> openPng(ByteView data, const DecodeLimits& limits) {
  return std::make_unique<PngReader>(data, limits);
}

}  // namespace triptych::detail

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

ColorMeaning colorOf(const PngFile& file, const DecodeLimits& limits) {
  if (!file.codePoints.empty())
    return ColorMeaning::ofCodePoints(file.codePoints[0], file.codePoints[1]);
  if (!file.compressedProfile.empty())
    return ColorMeaning::ofProfile(inflateProfile(file.compressedProfile, limits.maxMetadataBytes));
  if (file.declaresSrgb || !file.gamma) return {};
  // Encoders write a gamma of 2.2 to mean sRGB.
  const bool usualGamma = std::abs(*file.gamma - 2.2) < 0.05;
  if (usualGamma && (!file.primaries || isNearSrgb(*file.primaries))) return {};
  return {makeRgbProfile(file.primaries.value_or(kSrgbPrimaries),
                         usualGamma ? std::nullopt : file.gamma)};
}

class PngReader : public ImageReader {
 public:
  PngReader(ByteView data, const DecodeLimits& limits)
      : file_(parsePng(data, limits)),
        fileBytes_(data.size()),
        acceptsPartial_(limits.acceptPartial),
        color_(colorOf(file_, limits)) {
    const PngColor color = file_.format.color;
    const bool hasAlpha = color == PngColor::Rgba || color == PngColor::GreyAlpha ||
                          !file_.format.transparency.empty() || file_.animated;
    header_.format = "png";
    header_.size = file_.size;
    header_.channels = hasAlpha ? Channels::Rgba : Channels::Opaque;
    header_.grey = color == PngColor::Grey || color == PngColor::GreyAlpha;
    header_.orientation = exifOrientation(file_.exif);
    color_.setPeakNits(file_.peakNits);
    if (!isDeep()) header_.iccProfile = color_.profile;
    if (!file_.complete && file_.frames.size() > 1 && pixelCount(file_.size) <= limits.maxPixels &&
        !checkPngStream(pixelsOf(file_.frames.back()), [] {}).hasEveryRow) {
      file_.frames.pop_back();
      file_.lacksFrames = true;
    }
    header_.partial = file_.lacksFrames;
    if (!file_.animated) return;
    header_.loopCount = file_.loopCount;
    for (const PngFrame& frame : file_.frames) header_.frameDelays.push_back(frame.delay);
  }

  const ImageHeader& header() const override { return header_; }

  ReadPlan plan(double /*reduction*/) override {
    if (file_.frames.front().chunks.empty()) throwTruncated();
    const int wholeBitmaps =
        (file_.format.interlaced ? (isDeep() ? 2 : 1) : 0) + (usesCanvas() ? 2 : 0);
    return {1, wholeBitmaps * bitmapBytes(file_.size) + bitmapBytes({file_.size.width, 12}) +
                   fileBytes_};
  }

  void readFrame(RowSink& sink) override {
    if (isDeep() && !deep_) deep_.emplace(color_, header_.grey);
    const PngFrame& frame = file_.frames.at(nextFrame_++);
    if (!usesCanvas()) return readRows(frame, sink, [&](int, ByteView row) { sink.write(row); });
    Canvas& canvas = canvas_ ? *canvas_ : canvas_.emplace(file_.size);
    canvas.beginFrame(frame.placement);
    readRows(frame, sink, [&](int y, ByteView row) { canvas.drawRow(y, row); });
    canvas.writeTo(sink);
  }

 private:
  bool isDeep() const { return color_.needsDeepConversion(file_.format.bitDepth); }
  bool usesCanvas() const {
    return file_.frames.size() > 1 || file_.frames.front().placement.size != file_.size;
  }

  PngPixels pixelsOf(const PngFrame& frame) {
    return {frame.placement.size, file_.format, frame.compressedData(), deep_ ? &*deep_ : nullptr,
            acceptsPartial_ && !file_.complete};
  }

  // Either the chunks' CRCs or the stream's Adler-32 must vouch for the pixels.
  void readRows(const PngFrame& frame, RowSink& sink, const PngRowHandler& handle) {
    const auto checkpoint = [&] { sink.throwIfCancelled(); };
    PngPixels pixels = pixelsOf(frame);
    const bool isSound = frame.hasValidCrcs() || checkPngStream(pixels, checkpoint).hasValidAdler;
    if (!isSound && file_.complete) throw DecodeError("PNG: the IDAT chunk is damaged");
    if (!isSound && !acceptsPartial_) throwTruncated();

    int done = readPngRowsFast(pixels, handle);
    const auto readRest = [&] {
      if (done == pixels.size.height) return;
      readPngRowsWithLibpng(
          pixels, done, [&](int, ByteView row) { handle(done++, row); }, checkpoint);
    };
    try {
      readRest();
    } catch (const DecodeError& failure) {
      if (failure.kind() != ErrorKind::Corrupt) throw;
      const bool hasEveryRow = checkPngStream(pixels, checkpoint).hasEveryRow;
      if (!hasEveryRow && !file_.complete) throwTruncated();
      if (!hasEveryRow) throw;
      pixels.ignoresEnding = true;
      readRest();
    }
    if (!isSound) throwTruncated();
  }

  PngFile file_;
  std::size_t fileBytes_;
  bool acceptsPartial_;
  ColorMeaning color_;
  std::optional<DeepRows> deep_;
  ImageHeader header_;
  std::optional<Canvas> canvas_;
  std::size_t nextFrame_ = 0;
};

}  // namespace

std::unique_ptr<ImageReader> openPng(ByteView data, const DecodeLimits& limits) {
  return std::make_unique<PngReader>(data, limits);
}

}  // namespace triptych::detail

#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <stop_token>
#include <string>
#include <vector>

#include "triptych/animation.h"
#include "triptych/bitmap.h"
#include "triptych/bytes.h"
#include "triptych/decoder.h"
#include "triptych/export.h"
#include "triptych/result.h"
#include "triptych/transformation.h"

// Bytes to pixels and back, with no cache, network or threads. Every function is thread-safe.
namespace triptych {

enum class Fit {
  Contain,  ///< Fits inside the box, keeping its shape. Enlarges only a drawing, such as SVG.
  Cover,    ///< Exactly the box: scaled to cover it, then cut around the focal point.
  Fill,     ///< Exactly the box: stretched.
};

/// A place in the upright image: 0 and 0 is its top left corner, and 1 and 1 its bottom right.
struct FocalPoint {
  double x = 0.5, y = 0.5;

  bool operator==(const FocalPoint&) const = default;
};

/// The pixels that are wanted from an image.
struct Rendition {
  /// Applies after orientation. Without it, the image's own size.
  std::optional<Size> box{};
  Fit fit = Fit::Contain;
  std::vector<Transformation> transformations{};
  PixelFormat pixelFormat = PixelFormat::Rgba;
  /// What `Fit::Cover` keeps as near to the middle as the image's edges allow.
  FocalPoint focalPoint{};
};

struct DecodeOptions {
  DecodeLimits limits{};
  /// Asked before the built-in decoders.
  DecoderList decoders{};
  /// Ends the decode with `Cancelled`.
  std::stop_token stop{};
  /// Told the decode's peak memory before it is allocated. It may wait, or throw `DecodeError`.
  std::function<void(std::uint64_t bytes)> reserveMemory{};
};

struct ImageInfo {
  /// "jpeg", "png", "gif", "webp", "avif", "bmp", "ico", "svg", "heic", "jxl", "tiff", or a custom
  /// decoder's name. For a camera's raw file, "dng", "cr2", "cr3", "nef", "arw", "raf", "orf",
  /// "rw2" or else "raw". For a video or a song its container, as listed in docs/media.md.
  std::string format;
  Size size;  ///< Upright.
  int frameCount = 1;
  /// Some of the file is missing: later frames, or with `acceptPartial` pixels, which are then
  /// transparent or blurred. The loader caches no such image. Only a decode can tell.
  bool partial = false;
  bool scalable = false;  ///< It is drawn to fit a box of any size, as SVG is.
  /// Of a video or a song, and 0 if that does not say. Nothing for an image, even an animated one.
  std::optional<std::chrono::milliseconds> duration{};
};

struct DecodedImage {
  BitmapPtr bitmap;                            ///< Never null. Of an animation, the first frame.
  std::shared_ptr<const Animation> animation;  ///< Null for a still image.
  ImageInfo original;                          ///< What the encoded data holds.
};

/// Decodes to upright sRGB. The bytes decide the format.
/// Throws `std::invalid_argument` if a side of the box is less than 1.
///
///     auto thumbnail = triptych::decode(bytes, {.box = triptych::Size{256, 256}});
TRIPTYCH_API Result<DecodedImage> decode(ByteView data, const Rendition& rendition = {},
                                         const DecodeOptions& options = {});

/// Reads the format and size without decoding pixels. The pixel limit does not apply.
TRIPTYCH_API Result<ImageInfo> probe(ByteView data, const DecodeOptions& options = {});

/// The media types that this build decodes, such as "image/webp".
TRIPTYCH_API std::vector<std::string> decodableMediaTypes();

enum class FileFormat { Png, Jpeg, Webp };

struct EncodeOptions {
  FileFormat format = FileFormat::Png;
  /// 1 to 100, for JPEG and WebP. At 100, WebP is lossless.
  int quality = 90;
};

/// Writes sRGB pixels with no colour or orientation tags. JPEG shows transparency as white.
TRIPTYCH_API Result<Bytes> encode(const Bitmap& bitmap, const EncodeOptions& options = {});

/// The bitmap fitted to `box` with Lanczos3, in the same pixel format.
/// Throws `std::invalid_argument` if a side of the box is less than 1.
TRIPTYCH_API Bitmap resize(const Bitmap& bitmap, Size box, Fit fit = Fit::Contain);

/// The same picture in another pixel format.
TRIPTYCH_API Bitmap convert(Bitmap bitmap, PixelFormat format);

}  // namespace triptych

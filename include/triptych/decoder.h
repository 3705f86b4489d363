#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "triptych/bitmap.h"
#include "triptych/bytes.h"
#include "triptych/export.h"
#include "triptych/result.h"

// The interface that every format implements. Add your own through `LoaderOptions::decoders`.
namespace triptych {

/// What untrusted data may ask for. Beyond a limit, a decode fails with `TooLarge`, unless it says
/// otherwise.
struct DecodeLimits {
  std::uint64_t maxPixels = 256'000'000;
  int maxJpegScans = 100;
  /// A larger colour profile or EXIF block is ignored.
  std::size_t maxMetadataBytes = std::size_t{8} << 20;
  /// Beyond this or the next, an animation gives its first frame as a still image.
  int maxFrames = 10'000;
  /// An animation's pixels times its frames: the work of one loop. It also bounds the way from a
  /// video's key frame to the frame that is wanted.
  std::uint64_t maxAnimationPixels = 4'000'000'000;
  /// An SVG that takes more of the processor's time is given up on.
  std::chrono::milliseconds maxDrawingTime{5'000};
  /// Takes what there is of a cut file, as `ImageInfo::partial`, instead of failing.
  bool acceptPartial = false;
  /// The processor's time for finding a video's frame, and again for decoding it.
  std::chrono::milliseconds maxVideoTime{20'000};
};

/// How a decoder gives up. The library turns this, and any other exception, into an `Error`.
class TRIPTYCH_API DecodeError : public std::runtime_error {
 public:
  explicit DecodeError(const std::string& message, ErrorKind kind = ErrorKind::Corrupt)
      : std::runtime_error(message), kind_(kind) {}
  ErrorKind kind() const { return kind_; }

  /// Throws this, for code that is built without exceptions. As when `RowSink` throws, the local
  /// variables of such code are not destroyed, so keep what you allocate in the reader.
  [[noreturn]] void raise() const;

 private:
  ErrorKind kind_;
};

/// What the four bytes of a decoded pixel mean.
enum class Channels {
  Rgba,    ///< Straight alpha.
  Opaque,  ///< RGB, then 255. Quicker to resize.
  Cmyk,    ///< Inverted, as Adobe writes it: 255 is no ink.
};

struct ImageHeader {
  std::string format;  ///< In lower case, such as "jpeg".
  Size size;           ///< As stored, before orientation.
  Channels channels = Channels::Rgba;
  bool grey = false;    ///< Red, green and blue are equal, so a grey profile applies.
  int orientation = 1;  ///< As in EXIF, 1 to 8.
  Bytes iccProfile;     ///< Empty means sRGB.
  /// One for each frame of an animation, as stored. Empty for a still image.
  std::vector<std::chrono::milliseconds> frameDelays;
  int loopCount = 1;  ///< How often the animation plays; 0 is for ever.
  /// A drawing, which `Fit::Contain` enlarges. Its reader should answer `planWindow`.
  bool scalable = false;
  /// Something is missing, such as later frames, so the result is `partial`.
  bool partial = false;
  /// A drawing's width over its height, which `size` may have lost in rounding. With 0, `size`
  /// says.
  double aspectRatio = 0;
};

/// How a reader will deliver its rows.
struct ReadPlan {
  /// Sides are divided by this and rounded up, for formats that can shrink as they decode.
  int shrink = 1;
  /// The most memory that the reader will allocate.
  std::uint64_t workingBytes = 0;
};

/// The part of an image that is wanted, in its stored pixels, and the size to give it. Both are
/// before orientation.
struct ReadWindow {
  double left = 0, top = 0, width = 0, height = 0;
  Size output;
};

class TRIPTYCH_API RowSink {
 public:
  virtual ~RowSink() = default;
  /// Takes the next row down, four bytes a pixel. Throws if the decode has been cancelled.
  virtual void write(ByteView row) = 0;
  /// For readers that work a long time between rows.
  virtual void throwIfCancelled() const = 0;
};

/// One pass over one image. Used by one thread at a time.
class TRIPTYCH_API ImageReader {
 public:
  virtual ~ImageReader() = default;

  virtual const ImageHeader& header() const = 0;

  /// Called once, after the header has passed the limits and before the first frame. The picture
  /// will be made `reduction` times smaller, so the plan's `shrink` may be anything up to that.
  virtual ReadPlan plan(double reduction) = 0;

  /// Writes every row of the next frame, fully composed. Called at most once for each frame.
  virtual void readFrame(RowSink& sink) = 0;

  /// For a format that can draw itself at any size. Asked before `plan`, and if it returns the most
  /// memory that it will allocate, `plan` is not called and rows must be of `window.output`.
  virtual std::optional<std::uint64_t> planWindow(const ReadWindow& /*window*/) {
    return std::nullopt;
  }
};

/// A format. Its methods are called from several threads at once.
class TRIPTYCH_API Decoder {
 public:
  virtual ~Decoder() = default;

  /// Judges by the first bytes.
  virtual bool recognizes(ByteView data) const = 0;

  /// Reads the header without allocating for pixels. `data` outlives the reader.
  virtual std::unique_ptr<ImageReader> open(ByteView data, const DecodeLimits& limits) const = 0;
};

using DecoderList = std::vector<std::shared_ptr<const Decoder>>;

}  // namespace triptych

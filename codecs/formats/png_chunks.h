#pragma once

#include <chrono>
#include <optional>
#include <vector>

#include "codecs/formats/canvas.h"
#include "codecs/pixels/color_profile.h"
#include "triptych/decoder.h"

namespace triptych::detail {

inline constexpr std::string_view kPngSignature = "\x89PNG\r\n\x1a\n";

enum class PngColor : std::uint8_t { Grey = 0, Rgb = 2, Palette = 3, GreyAlpha = 4, Rgba = 6 };

/// How a PNG's samples become pixels. All frames share it.
struct PngFormat {
  int bitDepth = 8;
  PngColor color = PngColor::Rgba;
  bool interlaced = false;
  ByteView palette{};
  ByteView transparency{};
};

struct PngChunk {
  std::string_view type;
  ByteView payload;

  bool hasValidCrc() const;
};

struct PngFrame {
  FramePlacement placement{};
  std::chrono::milliseconds delay{};
  std::vector<PngChunk> chunks{};  ///< IDAT or fdAT, with CRCs that are yet to be checked.

  /// The frame's zlib stream. Throws if a CRC is wrong.
  std::vector<ByteView> compressedData() const;
};

/// A PNG or APNG taken apart. The views point into the parsed data.
struct PngFile {
  Size size;
  PngFormat format;
  std::vector<PngFrame> frames;  ///< At least one.
  bool animated = false;
  int loopCount = 1;
  bool complete = false;  ///< The end chunk was reached.
  bool mayHaveLostFrames = false;

  ByteView exif;
  ByteView compressedProfile;
  bool declaresSrgb = false;
  std::optional<double> gamma;  ///< The exponent that makes samples linear.
  std::optional<Primaries> primaries;
};

/// As in browsers, damaged ancillary chunks are ignored, and a damaged animation leaves the still
/// image. Other damage throws.
PngFile parsePng(ByteView data, const DecodeLimits& limits);

}  // namespace triptych::detail

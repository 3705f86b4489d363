#pragma once

#include <array>

#include "codecs/pixels/color_conversion.h"
#include "codecs/pixels/deep_rows.h"
#include "codecs/pixels/lab.h"
#include "codecs/tiff/rows.h"
#include "codecs/tiff/samples.h"

namespace triptych::detail {

/// What a page's samples mean.
struct TiffColorModel {
  enum class Space {
    Grey,
    Palette,
    Rgb,
    Cmyk,
    Lab,
    Other,  ///< Left to libtiff.
  };

  /// It has libtiff give RGB for a JPEG's YCbCr.
  TiffColorModel(const TiffFile& file, const TiffLayout& layout);

  /// Sets `channels`, `grey` and `iccProfile`, for the rows that `TiffPixels` makes.
  void describe(ImageHeader& header) const;
  /// Whether the profile is applied before samples are cut to 8 bits.
  bool isDeep() const { return (space == Space::Grey || space == Space::Rgb) && type.bits > 8; }

  int photometric;
  Space space = Space::Other;
  SampleType type{};
  std::vector<std::size_t> samples;  ///< Those of a pixel that matter: the colour's, then alpha.
  bool hasAlpha = false, isPremultiplied = false;
  ByteView profile;  ///< Lasts as long as the file.
};

/// Makes rows of four bytes a pixel from a page's samples. libtiff's own conversion cuts deep
/// samples, drops alpha, ignores profiles, blurs faint colours and holds whole strips.
class TiffPixels {
 public:
  TiffPixels(const TiffFile& file, const TiffLayout& layout, const TiffColorModel& model);

  /// The planes to read, and to pass to `convert`. Its result lasts until the next call.
  std::span<const std::size_t> planes() const { return planes_; }
  ByteView convert(std::span<const ByteView> rows);

 private:
  using Space = TiffColorModel::Space;

  void readPalette(const TiffFile& file);
  void buildByteTable();
  SampleRun runOf(std::span<const ByteView> rows, std::size_t channel) const;
  ByteView lookUpBytes(ByteView row);
  ByteView gatherBytes(std::span<const ByteView> rows);
  ByteView convertAny(std::span<const ByteView> rows, std::size_t width);
  ByteView convertInksWithAlpha();
  void widenColor(std::span<const ByteView> rows);

  const TiffLayout& layout_;
  const TiffColorModel& model_;
  std::vector<std::size_t> planes_;
  std::vector<std::array<std::uint16_t, 3>> palette_;
  std::vector<std::array<std::uint8_t, 32>> pixelsOfByte_;
  std::vector<std::uint16_t> wide_, wideAlpha_;
  Bytes row_;
  LabCoding lab_{};
  DeepRows deep_;
  std::optional<CmykConverter> inks_;
};

}  // namespace triptych::detail

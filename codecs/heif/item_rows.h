#pragma once

#include "codecs/heif/file.h"
#include "codecs/heif/libheif.h"

namespace triptych::detail {

/// The rows of a stored picture. Of a grid, it holds one row of tiles at a time.
class HeifItemRows {
 public:
  enum class Part { Color, Alpha };

  /// Decodes nothing yet.
  HeifItemRows(const HeifFile& file, const HeifItem& item, Part part);

  Size size() const { return size_; }
  Size tileSize() const { return tile_; }
  /// As in `HeifPixels`.
  int bits() const { return bits_; }
  /// Whether its tiles or layers bring alpha of their own.
  bool hasInnerAlpha() const;
  std::uint64_t memoryNeeded() const;

  /// RGBA, or for `Part::Alpha` one sample a pixel. It lasts until the next call.
  ByteView row(int y, const RowSink& sink);

 private:
  void splitIntoTiles();
  HeifPixels decode(const HeifItem& tile) const;
  std::size_t tilePixelBytes() const;
  ByteView rgbaOfGrey(ByteView luma);

  const HeifFile& file_;
  const HeifItem& item_;
  const Part part_;
  Size size_, tile_;
  int bits_;
  bool decodesLuma_ = false;
  std::vector<const HeifItem*> tiles_;  // Only the item itself, unless it is a plain grid.
  std::size_t columns_ = 1;

  int bandNumber_ = -1;
  std::vector<HeifPixels> band_;
  Bytes row_, rgba_;
};

}  // namespace triptych::detail

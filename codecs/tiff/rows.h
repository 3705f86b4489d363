#pragma once

#include <functional>

#include "codecs/tiff/file.h"

namespace triptych::detail {

/// How a page's samples are cut into pieces, and where they are.
struct TiffLayout {
  explicit TiffLayout(const TiffFile& file);

  /// Whether rows come one at a time, and not by whole pieces.
  bool readsByLine() const { return !isTiled && compression != COMPRESSION_JBIG; }
  /// Of one plane.
  std::size_t rowBytes(int width) const;
  /// What libtiff's codec holds for one plane, beside the compressed data.
  std::uint64_t codecBytes() const;
  /// What `readTiffRows` holds for one plane, beside that.
  std::uint64_t bufferBytes() const;

  Size size;
  Size piece;  ///< A tile, or a strip.
  bool isTiled, isPlanar;
  std::size_t samplesPerPixel, bitsPerSample;
  int compression;
};

/// Is given a row of each plane, as it is stored, but in the machine's byte order.
using TiffRowHandler = std::function<void(std::span<const ByteView>)>;

/// Unless the layout is planar, there is only plane 0.
void readTiffRows(const TiffFile& file, const TiffLayout& layout,
                  std::span<const std::size_t> planes, const RowSink& sink,
                  const TiffRowHandler& onRow);

}  // namespace triptych::detail

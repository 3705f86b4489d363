#pragma once

#include <functional>
#include <vector>

#include "codecs/formats/png_chunks.h"
#include "codecs/pixels/deep_rows.h"

// The two ways from one PNG frame's zlib stream to RGBA rows.
namespace triptych::detail {

struct PngPixels {
  Size size;
  PngFormat format;
  std::vector<ByteView> compressed;
  DeepRows* deep = nullptr;  ///< If colour is to be converted at 16 bits.
  /// Whether an interlaced image that breaks off still gives its coarse rows.
  bool acceptsPartial = false;
  /// Whether the stream may lack its end, or have a wrong Adler-32. It is then slower to read.
  bool ignoresEnding = false;
};

struct PngStreamCheck {
  bool hasEveryRow, hasValidAdler;
};

/// Inflates the stream, and keeps nothing of it. `checkpoint` may throw.
PngStreamCheck checkPngStream(const PngPixels& pixels, const std::function<void()>& checkpoint);

using PngRowHandler = std::function<void(int y, ByteView rgba)>;

/// The fast path, for sound, non-interlaced 8-bit data. Returns how many rows it delivered. It
/// judges nothing: at the first thing that it does not expect, it stops short.
int readPngRowsFast(const PngPixels& pixels, const PngRowHandler& handle);

/// The reference, for everything. Delivers the rows from `firstRow` on, and throws on damage,
/// but checks no CRC. `checkpoint` is called regularly while no rows come, and may throw.
void readPngRowsWithLibpng(const PngPixels& pixels, int firstRow, const PngRowHandler& handle,
                           const std::function<void()>& checkpoint);

}  // namespace triptych::detail

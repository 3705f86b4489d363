#include "codecs/pixels/orientation.h"

#include <cstring>

#include "codecs/pixels/geometry.h"

namespace triptych::detail {

Bitmap makeUpright(Bitmap stored, int orientation) {
  if (orientation < 2 || orientation > 8) return stored;
  const bool fromRight =
      orientation == 2 || orientation == 3 || orientation == 7 || orientation == 8;
  const bool fromBottom =
      orientation == 3 || orientation == 4 || orientation == 6 || orientation == 7;
  const auto stride = static_cast<std::ptrdiff_t>(stored.stride());
  const std::uint8_t* origin =
      stored.row(fromBottom ? stored.height() - 1 : 0).data() + (fromRight ? stride - 4 : 0);
  std::ptrdiff_t stepX = fromRight ? -4 : 4;
  std::ptrdiff_t stepY = fromBottom ? -stride : stride;
  if (orientation >= 5) std::swap(stepX, stepY);

  Bitmap upright(orientedSize(stored.size(), orientation));
  // In narrow strips, so that reading down a column reuses its cache lines.
  constexpr std::ptrdiff_t kStripWidth = 64;
  for (std::ptrdiff_t left = 0; left < upright.width(); left += kStripWidth) {
    const std::ptrdiff_t right = std::min<std::ptrdiff_t>(left + kStripWidth, upright.width());
    for (int y = 0; y < upright.height(); ++y) {
      std::uint8_t* row = upright.row(y).data();
      for (std::ptrdiff_t x = left; x < right; ++x)
        std::memcpy(row + 4 * x, origin + y * stepY + x * stepX, 4);
    }
  }
  return upright;
}

}  // namespace triptych::detail

#pragma once

#include <cstdint>

#include "triptych/bitmap.h"
#include "triptych/decoder.h"

namespace triptych::detail {

enum class Disposal { Keep, Clear, RestorePrevious };
enum class Blend { Replace, Over };

/// Where and how one frame of a GIF or APNG is drawn. It may reach outside the canvas.
struct FramePlacement {
  int x = 0;
  int y = 0;
  Size size{};
  Disposal disposal = Disposal::Keep;
  Blend blend = Blend::Replace;
};

/// Composes an animation's frames. It starts transparent.
class Canvas {
 public:
  explicit Canvas(Size size);

  /// Disposes of the previous frame as that frame asked.
  void beginFrame(const FramePlacement& placement);
  /// `y` counts from the frame's top.
  void drawRow(int y, ByteView rgba);
  void writeTo(RowSink& sink) const;

 private:
  /// The part of the frame's row `y` that lies on the canvas.
  std::span<std::uint8_t> frameRow(int y);
  void dispose();

  Bitmap bitmap_;
  FramePlacement frame_;
  Bytes covered_;
};

}  // namespace triptych::detail

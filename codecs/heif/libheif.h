#pragma once

#include <memory>

#include "triptych/bitmap.h"
#include "triptych/bytes.h"

namespace triptych::detail {

/// What to ask of libheif.
enum class HeifLayout {
  Rgba8,
  Rgba16,
  Luma,  ///< One sample a pixel, as it was coded.
};

struct HeifPixels {
  Size size;
  /// Above 8, a sample is the low bits of two bytes in the machine's order.
  int bits = 8;
  const std::uint8_t* firstRow = nullptr;
  std::size_t stride = 0;
  bool isFullRange = true;  ///< Otherwise black is 16 and white 235, or their like.
  std::shared_ptr<void> owner{};
};

/// Throws `Unsupported` if it is missing.
void loadLibheif();

/// Decodes a file's primary picture, whose item is of `type`.
HeifPixels decodeWithLibheif(ByteView file, std::string_view type, HeifLayout layout);

}  // namespace triptych::detail

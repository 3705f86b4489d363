#pragma once

#include "codecs/svg/lengths.h"
#include "triptych/decoder.h"

namespace triptych::detail {

inline constexpr int kLongestCairoSide = 32'767;

/// Throws `Unsupported` if it is missing.
void loadLibrsvg();

/// Draws the window of a viewport, both in CSS pixels, in `PixelFormat::BgraPremultiplied`.
Bitmap drawWithLibrsvg(std::string_view text, SvgArea viewport, const ReadWindow& window);

}  // namespace triptych::detail

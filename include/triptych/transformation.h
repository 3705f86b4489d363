#pragma once

#include <functional>
#include <string>

#include "triptych/bitmap.h"
#include "triptych/export.h"

namespace triptych {

/// A change to an image, made after it has been turned upright, sized and converted to sRGB.
///
///     Request(url).size(96, 96).fit(Fit::Cover).transform(Transformation::circle());
///     Transformation invert{"invert-v1", [](Bitmap bitmap) { /* ... */ return bitmap; }};
struct TRIPTYCH_API Transformation {
  /// Part of the cache key, on disk too: it must differ whenever the output would.
  std::string key;

  /// Takes and returns `PixelFormat::Rgba`. Runs on any thread, several at once, and for every
  /// frame of an animation. An exception fails the load.
  std::function<Bitmap(Bitmap)> apply;

  // These throw `std::invalid_argument` for a negative or empty measure. Measures are in pixels of
  // the sized image.

  /// The part of the rectangle that lies inside the image. The load fails if none does.
  static Transformation crop(int x, int y, int width, int height);
  /// The largest centred circle, in a square bitmap, with an antialiased edge.
  static Transformation circle();
  /// Antialiased. The radius is cut to half the shorter side.
  static Transformation roundedCorners(double radius);
  /// A Gaussian blur with this standard deviation, like CSS's `blur()`.
  static Transformation blur(double sigma);
  static Transformation greyscale();
};

}  // namespace triptych

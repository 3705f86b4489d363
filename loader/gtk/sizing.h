// At what size a view loads and draws. Everything here is a pure function.
#pragma once

#include "triptych/gtk.h"

typedef struct {
  int width, height;
} Size;

// A box in device pixels, and how the image goes into it. A side of 0 has no limit.
typedef struct {
  Size size;
  TriptychGtkFit fit;
} Box;

static inline gboolean size_is_set(Size size) { return size.width > 0 || size.height > 0; }
static inline gboolean size_equal(Size a, Size b) {
  return a.width == b.width && a.height == b.height;
}
// Whether the picture takes the box's shape, and not its own.
static inline gboolean fit_fills_box(TriptychGtkFit fit) {
  return fit == TRIPTYCH_GTK_FIT_COVER || fit == TRIPTYCH_GTK_FIT_FILL;
}

// A side of 0 stays 0. The result is never larger than a texture can sensibly be.
Size size_in_device_pixels(double width, double height, double scale);

// Whether a bitmap looks right in `wanted`. `original` is unset for a drawing, which has any number
// of pixels.
gboolean bitmap_suits(Size bitmap, Size original, Box wanted);

// Where a picture of this size goes in an area, on whole device pixels. A size of 0 fills the area.
graphene_rect_t place_picture(double picture_width, double picture_height, TriptychGtkFit fit,
                              double width, double height, double scale);

#include "loader/gtk/sizing.h"

#include <math.h>

static const double LONGEST_SIDE = 16384;

static int whole_side(double length) { return length > 0 ? MAX(1, (int)lround(length)) : 0; }

Size size_in_device_pixels(double width, double height, double scale) {
  const double factor = fmin(scale, LONGEST_SIDE / fmax(1, fmax(width, height)));
  return (Size){whole_side(width * factor), whole_side(height * factor)};
}

static double growth(int wanted, int length) {
  return wanted > 0 ? (double)wanted / length : HUGE_VAL;
}

gboolean bitmap_suits(Size bitmap, Size original, Box wanted) {
  const double across = growth(wanted.size.width, bitmap.width);
  const double down = growth(wanted.size.height, bitmap.height);
  double needed = fmin(across, down);
  if (fit_fills_box(wanted.fit)) {
    if (fabs(across / down - 1) > 0.03) return FALSE;
  } else if (size_is_set(original)) {
    needed = fmin(needed, growth(original.width, bitmap.width));
  }
  // Both sides were rounded. GTK's smoothing skips pixels once it has to shrink by more than half.
  return needed <= 1 + 1.0 / MIN(bitmap.width, bitmap.height) && needed > 0.5;
}

graphene_rect_t place_picture(double picture_width, double picture_height, TriptychGtkFit fit,
                              double width, double height, double scale) {
  if (fit == TRIPTYCH_GTK_FIT_FILL || picture_width <= 0 || picture_height <= 0)
    return GRAPHENE_RECT_INIT(0, 0, (float)(round(width * scale) / scale),
                              (float)(round(height * scale) / scale));
  const double across = width / picture_width, down = height / picture_height;
  double zoom = fit == TRIPTYCH_GTK_FIT_COVER ? fmax(across, down) : fmin(across, down);
  if (fit == TRIPTYCH_GTK_FIT_SCALE_DOWN) zoom = fmin(zoom, 1);
  const double pixels_across = fmax(1, round(picture_width * zoom * scale));
  const double pixels_down = fmax(1, round(picture_height * zoom * scale));
  return GRAPHENE_RECT_INIT((float)(trunc((width * scale - pixels_across) / 2) / scale),
                            (float)(trunc((height * scale - pixels_down) / 2) / scale),
                            (float)(pixels_across / scale), (float)(pixels_down / scale));
}

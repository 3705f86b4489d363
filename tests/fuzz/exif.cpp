#include "codecs/formats/exif.h"

#include "tests/fuzz/fuzz.h"

void triptych::fuzz::examine(ByteView input) {
  const int orientation = detail::exifOrientation(input);
  require(orientation >= 1 && orientation <= 8);
}

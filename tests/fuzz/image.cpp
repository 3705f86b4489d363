// The other formats' glue: sniffing, JPEG's markers, GIF's blocks, AVIF's boxes, and the hashes.

#include "codecs/formats/iso_boxes.h"
#include "codecs/jpeg/preview.h"
#include "codecs/truncation.h"
#include "tests/fuzz/fuzz.h"
#include "triptych/placeholder.h"

void triptych::fuzz::examine(ByteView input) {
  decodeFully(input);
  detail::JpegPreviewer().next(input, 100);
  (void)detail::probeStart(input, {});
  require(detail::avifLoopCount(input) >= 0);
  (void)decodeBlurHash(asText(input), {4, 4});
  (void)decodeThumbHash(asText(input));
}

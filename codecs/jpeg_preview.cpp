#include "codecs/jpeg_preview.h"

#include "codecs/caught.h"
#include "codecs/formats/jpeg_layout.h"

namespace triptych::detail {

std::size_t wholeScansLength(ByteView arrived, int maxScans) {
  if (!isProgressiveJpeg(arrived)) return 0;
  const Result<JpegLayout> layout = caught([&] { return scanJpegLayout(arrived, maxScans); });
  return layout && !layout->complete && !layout->scans.empty() ? layout->scans.back().end : 0;
}

Bytes closeJpeg(ByteView wholeScans) {
  Bytes jpeg(wholeScans.begin(), wholeScans.end());
  jpeg.push_back(0xff);
  jpeg.push_back(0xd9);
  return jpeg;
}

}  // namespace triptych::detail

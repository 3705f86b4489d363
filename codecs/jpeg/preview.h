#pragma once

#include <cstddef>
#include <optional>

#include "triptych/bytes.h"
#include "triptych/export.h"

namespace triptych::detail {

/// Makes something to show of a JPEG that is still arriving.
class TRIPTYCH_API JpegPreviewer {
 public:
  /// A JPEG of its own, if there is a better one than last time: the whole scans of a progressive
  /// file, or until there are any, an embedded thumbnail that has the picture's shape.
  std::optional<Bytes> next(ByteView arrived, int maxScans);

 private:
  std::optional<Bytes> nextScans(ByteView arrived, int maxScans);

  std::size_t examined_ = 0;
  std::size_t shown_ = 0;
  bool hasShownThumbnail_ = false;
};

}  // namespace triptych::detail

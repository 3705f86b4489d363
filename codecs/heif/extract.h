#pragma once

#include "codecs/heif/file.h"

namespace triptych::detail {

struct HeifExtract {
  const HeifItem& item;
  bool keepsAlpha;
  /// The payload of a `colr` box, for each picture that has no code points, or else for all.
  ByteView codePoints;
  bool overridesCodePoints;
};

/// A new file whose primary picture is the item, without its transforms, and which holds only what
/// the item is made from. libheif refuses a whole file for one reference that it does not expect.
Bytes extractHeifItem(const HeifFile& file, const HeifExtract& extract);

}  // namespace triptych::detail

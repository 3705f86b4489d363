#pragma once

#include "codecs/heif/file.h"

namespace triptych::detail {

/// What an item shows: a part of a stored picture, turned and mirrored.
struct HeifView {
  /// Follows items that only transform another, or add a gain map to it.
  static HeifView of(const HeifItem& item);

  /// From the item that was asked for down to the stored one.
  std::vector<const HeifItem*> chain;
  int left = 0, top = 0;
  Size size;
  int orientation = 1;  ///< As in EXIF.

  const HeifItem& stored() const { return *chain.back(); }
};

}  // namespace triptych::detail

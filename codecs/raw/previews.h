#pragma once

#include <optional>
#include <vector>

#include "codecs/byte_reader.h"

namespace triptych::detail {

/// The finished pictures that a camera has put beside its sensor's data.
struct RawPreviews {
  struct Preview {
    ByteView file;  ///< As much of it as there is. For a page, the whole raw file.
    /// A hint of its size for when it cannot be opened: its length, or what it would take as a
    /// JPEG.
    std::uint64_t statedBytes = 0;
    std::optional<std::uint64_t> page{};  ///< The offset of its TIFF directory.
    bool isCut = false;
    int colorSpace = 0;  ///< As DNG numbers them.
  };

  std::vector<Preview> found;
  /// Of the photo, if the container says. Otherwise a preview may.
  std::optional<int> orientation;
  bool mayLackPreviews = false;  ///< What lists them is cut or damaged.
  bool lacksSensorData = false;
};

/// `format` is from `cameraRawFormatOf`. `pager` hears of what lists the previews, and not of them.
RawPreviews findRawPreviews(ByteView data, std::string_view format, const Pager* pager = nullptr);

}  // namespace triptych::detail

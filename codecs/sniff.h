#pragma once

#include <string>

#include "triptych/bytes.h"

namespace triptych::detail {

enum class DataKind {
  Jpeg,
  Png,
  Gif,
  Webp,
  Avif,
  Bmp,
  Svg,
  Heic,
  JpegXl,
  Tiff,
  Ico,
  CameraRaw,
  Pdf,    ///< From here on, they are not images.
  Media,  ///< A video or a song.
  Html,
  Xml,
  Json,
  Text,
  Empty,
  Unknown,
};

/// What the first bytes say that the data is.
DataKind sniff(ByteView data);

/// Whether it could be the first few bytes of an image.
bool endsWithinSignature(ByteView data);

/// The message for data that no decoder takes.
std::string whyUndecodable(ByteView data);

}  // namespace triptych::detail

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
  Pdf,  ///< From here on, they are not images.
  Video,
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

/// The message for data of this kind when no decoder takes it.
std::string whyUndecodable(DataKind kind);

}  // namespace triptych::detail

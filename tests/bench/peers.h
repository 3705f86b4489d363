#pragma once

#include <string>

#include "triptych/bitmap.h"

class QByteArray;
class QImage;

// Others' ways from a file's bytes to a thumbnail within 256x256. Failures throw.
namespace triptych::test {

inline constexpr int kThumbnailSide = 256;

QImage qtThumbnail(const QByteArray& file);
Bitmap qtThumbnailBitmap(const std::string& file);
void qtThumbnailOnly(const std::string& file);

/// Call once: one thread, and no operation cache.
void startVips();
void vipsThumbnailOnly(const std::string& file);
Bitmap vipsThumbnailBitmap(const std::string& file);
/// libjpeg-turbo at the smallest scale that covers the thumbnail, with no resize.
void jpegFloor(const std::string& file);

}  // namespace triptych::test

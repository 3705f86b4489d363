#pragma once

#include <memory>

#include "triptych/bitmap.h"
#include "triptych/decoder.h"

// The entry points of the built-in formats. Failures throw `DecodeError`.
namespace triptych::detail {

std::unique_ptr<ImageReader> openJpeg(ByteView data, const DecodeLimits& limits);
std::unique_ptr<ImageReader> openPng(ByteView data, const DecodeLimits& limits);
std::unique_ptr<ImageReader> openGif(ByteView data, const DecodeLimits& limits);
std::unique_ptr<ImageReader> openWebp(ByteView data, const DecodeLimits& limits);
std::unique_ptr<ImageReader> openAvif(ByteView data, const DecodeLimits& limits);
std::unique_ptr<ImageReader> openBmp(ByteView data, const DecodeLimits& limits);
std::unique_ptr<ImageReader> openIco(ByteView data, const DecodeLimits& limits);
std::unique_ptr<ImageReader> openSvg(ByteView data, const DecodeLimits& limits);
std::unique_ptr<ImageReader> openHeic(ByteView data, const DecodeLimits& limits);
std::unique_ptr<ImageReader> openJxl(ByteView data, const DecodeLimits& limits);
std::unique_ptr<ImageReader> openTiff(ByteView data, const DecodeLimits& limits);
std::unique_ptr<ImageReader> openCameraRaw(ByteView data, const DecodeLimits& limits);
/// The picture of the directory at this offset. `inheritedProfile` is for one that has none.
std::unique_ptr<ImageReader> openTiffPage(ByteView data, std::uint64_t directory,
                                          const DecodeLimits& limits,
                                          ByteView inheritedProfile = {});
/// A picture of an ICO that is not a PNG.
std::unique_ptr<ImageReader> openIconBmp(ByteView data, const DecodeLimits& limits);

// These take `PixelFormat::Rgba`.
Bytes writeJpeg(const Bitmap& bitmap, int quality);
Bytes writePng(const Bitmap& bitmap);
/// With no search for a smaller file.
Bytes writePngQuickly(const Bitmap& bitmap);
Bytes writeWebp(const Bitmap& bitmap, int quality);

}  // namespace triptych::detail

#pragma once

#include <webp/decode.h>

#include <functional>
#include <optional>

#include "codecs/pixels/plane_resizer.h"

namespace triptych::detail {

[[noreturn]] inline void throwDamagedWebp() { throw DecodeError("WebP: the data is damaged"); }

/// Of `WebPBitstreamFeatures::format`.
inline constexpr int kLossyWebp = 1;

/// Gives a decoder, which may be null, the file in pieces, so that it can be cancelled.
void feedWebp(WebPIDecoder* decoder, ByteView file, std::size_t pieceBytes, const RowSink& sink,
              const std::function<void()>& afterPiece);

/// Shrinks an opaque, lossy WebP's own planes, so that only the thumbnail's pixels become RGB.
class WebpThumbnail {
 public:
  /// Nothing for any other WebP. `file` must outlive the result.
  static std::optional<WebpThumbnail> plan(ByteView file, const Geometry& geometry);

  std::uint64_t memoryNeeded() const;
  void write(RowSink& sink) const;

 private:
  ByteView file_;
  Size size_;
  PlaneFilters luma_, chroma_;
};

}  // namespace triptych::detail

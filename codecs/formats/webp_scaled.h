#pragma once

#include <optional>

#include "codecs/pixels/geometry.h"

namespace triptych::detail {

/// Has libwebp shrink a huge WebP part of the way as it decodes, so that the whole is never held.
class ScaledWebp {
 public:
  /// Nothing unless it is huge and shrinks far. `file` must outlive the result.
  static std::optional<ScaledWebp> plan(ByteView file, const Geometry& geometry);

  std::uint64_t memoryNeeded() const { return memoryNeeded_; }
  void write(RowSink& sink) const;

 private:
  ByteView file_;
  Size scaled_;
  Geometry geometry_;  // In the scaled picture.
  std::uint64_t memoryNeeded_ = 0;
};

}  // namespace triptych::detail

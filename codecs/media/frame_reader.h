#pragma once

#include "codecs/excerpt/fields.h"
#include "codecs/media/ffmpeg.h"

namespace triptych::detail {

/// A decoded frame as an image with square pixels. Where the frame says nothing of its colours,
/// `container` does. The frame must outlive the reader.
std::unique_ptr<ImageReader> openVideoFrame(const AVFrame& frame, const ExcerptFields& container,
                                            const DecodeLimits& limits);

}  // namespace triptych::detail

#pragma once

#include "codecs/excerpt/excerpt.h"
#include "codecs/excerpt/fields.h"

// The way in to all that uses FFmpeg. Failures throw.
namespace triptych::detail {

Bytes excerptOfMedia(ByteSource& file, const ExcerptOptions& options);

DecodedImage decodeVideoFrame(const ExcerptFields& excerpt, const Rendition& rendition,
                              const DecodeOptions& options);

}  // namespace triptych::detail

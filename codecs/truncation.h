#pragma once

#include "triptych/codec.h"

namespace triptych::detail {

/// As `decode`. After a failure, `endsTooSoon` says whether the data may be the start of an image.
TRIPTYCH_API Result<DecodedImage> decodeAndCheckEnd(ByteView data, const Rendition& rendition,
                                                    const DecodeOptions& options,
                                                    bool& endsTooSoon);

/// The upright size of an image of which this is only the start. It fails until that is certain.
TRIPTYCH_API Result<Size> probeStart(ByteView start, DecodeOptions options);

}  // namespace triptych::detail

#pragma once

#include "triptych/codec.h"

namespace triptych::detail {

/// As `decode`. After a failure, `endsTooSoon` says whether the data may be the start of an image.
TRIPTYCH_API Result<DecodedImage> decodeAndCheckEnd(ByteView data, const Rendition& rendition,
                                                    const DecodeOptions& options,
                                                    bool& endsTooSoon);

}  // namespace triptych::detail

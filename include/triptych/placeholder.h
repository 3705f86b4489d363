#pragma once

#include <string_view>

#include "triptych/bitmap.h"
#include "triptych/export.h"
#include "triptych/result.h"

// Blurry stand-ins from the short hashes that APIs send along with an image's URL. Thread-safe.
namespace triptych {

/// A BlurHash does not record a shape, so pass a small size of the image's proportions.
///
///     if (auto blur = triptych::decodeBlurHash(hash)) request.placeholder(*blur);
TRIPTYCH_API Result<BitmapPtr> decodeBlurHash(std::string_view hash, Size size = {32, 32});

/// Takes the hash in base64. The longer side of the result is 32.
TRIPTYCH_API Result<BitmapPtr> decodeThumbHash(std::string_view base64);

}  // namespace triptych

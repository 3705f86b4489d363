#pragma once

#include <memory>

#include "triptych/codec.h"

namespace triptych::detail {

/// Opens `data` with the first decoder that recognises it, the caller's before the built-in ones.
/// If none does, throws a `DecodeError` that says what the data is.
std::unique_ptr<ImageReader> openImage(ByteView data, const DecodeOptions& options);

}  // namespace triptych::detail

#pragma once

#include <memory>

#include "demo/list/text_stream.h"

namespace triptych::list {

/// Reads a JSON array or JSON Lines, of strings or of objects, an element at a time. Null if the
/// text is neither. `text` must outlive the reader.
std::unique_ptr<RowReader> openJson(TextStream& text);

}  // namespace triptych::list

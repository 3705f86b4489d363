#pragma once

#include <memory>

#include "demo/list/text_stream.h"

namespace triptych::list {

/// Reads JSON or JSON Lines, a row at a time. Null if the text is neither. `text` must outlive the
/// reader.
std::unique_ptr<RowReader> openJson(TextStream& text, const ListOptions& options);

}  // namespace triptych::list

#pragma once

#include <memory>

#include "demo/list/text_stream.h"

namespace triptych::list {

/// Reads the arrays inside one JSON object, which starts at `start`, an element at a time. Null if
/// the object is itself a row. `text` must outlive the reader.
std::unique_ptr<RowReader> openJsonDocument(TextStream& text, std::size_t start,
                                            const std::vector<std::string>& askedColumns);

}  // namespace triptych::list

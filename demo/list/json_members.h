#pragma once

#include <memory>

#include "demo/list/text_stream.h"

namespace triptych::list {

/// Reads the JSON object at `start` if its members are rows, as in {"cat": "http://…"}, or
/// columns, as in {"sku": […], "url": […]}. Otherwise null. `text` must outlive the reader.
std::unique_ptr<RowReader> openJsonMembers(TextStream& text, std::size_t start,
                                           const ListOptions& options);

}  // namespace triptych::list

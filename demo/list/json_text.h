#pragma once

#include <cstdint>

#include "demo/list/text_stream.h"

// Finding one's way in JSON without parsing it, so that a bad element spoils no other, and a huge
// array needs no memory.
namespace triptych::list {

/// '\0' beyond the end.
char byteAt(TextStream& text, std::size_t at);
/// The offset of the first byte from `at` on that is not one of `skipped`.
std::size_t skipOver(TextStream& text, std::size_t at, std::string_view skipped);

/// Where the value that starts at `at` ends: before a line end outside any brackets, or one of
/// `closers`. Gives up, with nothing, once it is inside an array and `patience` bytes on, or
/// anywhere and `limit` bytes on. Throws `ListError` past the limits on a row.
std::optional<std::size_t> endOfValue(TextStream& text, std::size_t at, std::string_view closers,
                                      std::size_t patience = SIZE_MAX,
                                      std::size_t limit = SIZE_MAX);

}  // namespace triptych::list

#pragma once

#include <optional>

#include "demo/list/text_stream.h"

namespace triptych::list {

/// In place of a delimiter: each line is one cell.
inline constexpr char kWholeLines = '\n';

struct Record {
  Row row;          ///< Its `line` counts from the stream's position, from 0.
  std::size_t end;  ///< The offset of what follows it.
};

/// Reads the first record with anything in it, `offset` bytes ahead or later, without consuming it.
/// Quoting is RFC 4180's. A quote that never closes spoils only its own line.
std::optional<Record> peekRecord(TextStream& text, std::size_t offset, char delimiter);

}  // namespace triptych::list

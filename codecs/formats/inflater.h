#pragma once

#include <isa-l/igzip_lib.h>

#include <memory>
#include <span>

#include "triptych/bytes.h"

namespace triptych::detail {

/// Streams a zlib stream that comes in pieces, with ISA-L.
class Inflater {
 public:
  explicit Inflater(std::span<const ByteView> pieces);

  /// Returns the count written, which is short only at the stream's end or at damage.
  std::size_t read(std::span<std::uint8_t> out);
  /// Whether the stream has ended, with the right checksum.
  bool finished() const { return !failed_ && state_->block_state == ISAL_BLOCK_FINISH; }

 private:
  std::span<const ByteView> pieces_;
  std::unique_ptr<inflate_state> state_ = std::make_unique_for_overwrite<inflate_state>();
  bool failed_ = false;
};

}  // namespace triptych::detail

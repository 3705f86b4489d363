#pragma once

#include <cstdlib>
#include <memory>
#include <vector>

#include "codecs/excerpt/byte_source.h"
#include "codecs/excerpt/fields.h"

namespace triptych::detail {

/// A file in memory, for readers that want it all in one piece, of which only some parts are filled
/// in. The rest is zeros, for which the system gives no memory until they are written.
class SparseCopy {
 public:
  explicit SparseCopy(std::uint64_t size);
  static SparseCopy fromExcerpt(const ExcerptFields& excerpt);

  ByteView bytes() const { return {bytes_.get(), size_}; }

  /// Reads whatever is not yet there of `part`, which lies in `bytes`.
  void fill(ByteView part, ByteSource& file);
  /// All that `fill` has read.
  Bytes toExcerpt() const;

 private:
  struct Free {
    void operator()(std::uint8_t* memory) const { std::free(memory); }
  };

  /// From the start of one block to the start of another, or to the end.
  std::span<std::uint8_t> blocks(std::size_t first, std::size_t end) const;
  std::size_t endOfRun(std::size_t first, std::size_t most) const;

  std::size_t size_;
  std::unique_ptr<std::uint8_t, Free> bytes_;
  std::vector<bool> isFilled_;
};

}  // namespace triptych::detail

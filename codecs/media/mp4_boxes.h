#pragma once

#include <string>
#include <vector>

#include "codecs/excerpt/byte_source.h"

namespace triptych::detail {

struct Mp4Box {
  std::string type;
  std::uint64_t start = 0, payload = 0, end = 0;  ///< Offsets in the file.
};

/// Walks an MP4's boxes, reading only what it is asked for. `file` must outlive it.
class Mp4Boxes {
 public:
  explicit Mp4Boxes(ByteSource& file) : file_(file) {}

  ByteSource& file() const { return file_; }
  std::uint64_t number(std::uint64_t offset, std::size_t width = 4) const;
  /// Of the times in a box, which its version decides.
  std::size_t timeWidthIn(const Mp4Box& box) const { return number(box.payload, 1) == 0 ? 4 : 8; }

  /// Nothing if there is no room for one before `end`, where it is cut off.
  std::optional<Mp4Box> at(std::uint64_t offset, std::uint64_t end);
  std::vector<Mp4Box> childrenOf(const Mp4Box& parent);
  std::optional<Mp4Box> find(const std::optional<Mp4Box>& parent, std::string_view type);

  struct Timing {
    double unitsPerSecond = 1;
    std::uint64_t length = 0;  ///< 0 if it is unknown.
  };
  /// Of an `mvhd` or an `mdhd`.
  Timing timingOf(const Mp4Box& header) const;

 private:
  ByteSource& file_;
  int boxesSeen_ = 0;
};

}  // namespace triptych::detail

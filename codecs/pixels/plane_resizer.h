#pragma once

#include <vector>

#include "codecs/pixels/plane_kernels.h"
#include "codecs/scratch.h"

namespace triptych::detail {

/// Planes are clipped to RGB after they are resized, and not before. Nearer the full size that
/// would show at sharp edges, and save little.
inline constexpr double kLeastPlanarReduction = 2;

/// How the entries of one plane become the output's pixels.
struct PlaneFilters {
  FilterBank columns, rows;

  /// For a plane with one sample for each `subsampling` pixels of `image`. They give what smoothly
  /// enlarging it and then resizing it would.
  static PlaneFilters of(Size image, Size subsampling, const Geometry& geometry);
};

/// Filters one plane that arrives a row at a time. As in `Resizer`, each row is added to the output
/// rows that it reaches and then forgotten.
class PlaneResizer {
 public:
  /// `filters` must outlive it.
  explicit PlaneResizer(const PlaneFilters& filters);
  static std::uint64_t memoryNeeded(const PlaneFilters& filters);

  void addRow(ByteView samples);
  /// The values are first multiplied by `scales`, which repeat along the row.
  void addRow(std::span<const std::int16_t> values, std::span<const std::uint16_t> scales);

  /// After the last row: one of the output's.
  void copyRow(int y, std::span<float> samples) const;
  /// After the last row: the planes of an image, Y or Y, Cb and Cr, as its RGBA rows.
  static void writeAsRgba(std::span<const PlaneResizer> planes, const YccLevels& levels,
                          RowSink& sink);

 private:
  /// Where the next row goes. Null if the output does not need it.
  float* beginRow();
  void endRow();
  void addBatch();
  float* sumsOf(int outputRow) const { return &ring_[outputRow % ringRows_ * paddedWidth_]; }

  const PlaneFilters& filters_;
  const Size output_;
  const std::size_t firstColumn_, usedWidth_, paddedWidth_, ringRows_;
  Scratch memory_;
  float* batch_;
  float* ring_;  // The sums of the rows whose strip is unfinished.
  float* transposed_;
  Scratch strips_;
  std::vector<RowShare> shares_;
  int nextSourceRow_ = 0, batchedRows_ = 0, firstOpenRow_ = 0, firstRowOfStrip_ = 0;
};

}  // namespace triptych::detail

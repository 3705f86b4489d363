#include "codecs/pixels/plane_resizer.h"

#include <algorithm>
#include <cmath>

namespace triptych::detail {
namespace {

constexpr int kRowsInStrip = kStripRows;

// A pixel mixes the two nearest samples by distance, as in libjpeg and libwebp.
FilterBank filtersForSamples(int pixelCount, int subsampling, Span span, int outputLength) {
  FilterBank ofPixels = lanczosFilters(pixelCount, span, outputLength);
  if (subsampling == 1) return ofPixels;
  const int lastSample = (pixelCount - 1) / subsampling;
  const auto positionOf = [&](int pixel) {
    return std::clamp((static_cast<float>(pixel) + 0.5F) / static_cast<float>(subsampling) - 0.5F,
                      0.0F, static_cast<float>(lastSample));
  };
  FilterBank bank;
  bank.weights.reserve(ofPixels.weights.size());
  for (const FilterBank::Taps& taps : ofPixels.taps) {
    const auto first = static_cast<int>(positionOf(taps.first));
    const int last = std::min(static_cast<int>(positionOf(taps.end() - 1)) + 1, lastSample);
    const std::span<float> weights = bank.addOutput(first, last + 1);
    for (int tap = 0; tap < taps.count; ++tap) {
      const float position = positionOf(taps.first + tap);
      const auto before = static_cast<int>(position);
      const float weight = ofPixels.weights[taps.weightIndex + tap];
      const float shareOfNext = weight * (position - static_cast<float>(before));
      weights[before - first] += weight - shareOfNext;
      if (before < last) weights[before + 1 - first] += shareOfNext;
    }
  }
  return bank;
}

std::size_t usedWidthOf(const PlaneFilters& filters) {
  return filters.columns.taps.back().end() - filters.columns.taps.front().first;
}

std::size_t paddedWidthOf(const PlaneFilters& filters) {
  return (usedWidthOf(filters) + kResizeBlock - 1) / kResizeBlock * kResizeBlock;
}

// A strip's rows, and those that the batch which finishes it reaches.
std::size_t ringRowsOf(const PlaneFilters& filters) {
  const std::vector<FilterBank::Taps>& taps = filters.rows.taps;
  std::size_t most = 0;
  for (std::size_t start = 0, reached = 0; start < taps.size(); start += kStripRows) {
    const int end = taps[std::min(start + kStripRows, taps.size()) - 1].end() + int{kResizeBatch};
    while (reached < taps.size() && taps[reached].first < end) ++reached;
    most = std::max(most, reached - start);
  }
  return most;
}

std::size_t finishedCountOf(const PlaneFilters& filters) {
  const std::size_t strips = (filters.rows.taps.size() + kStripRows - 1) / kStripRows;
  return strips * kStripRows * filters.columns.taps.size();
}

}  // namespace

PlaneFilters PlaneFilters::of(Size image, Size subsampling, const Geometry& geometry) {
  return {
      filtersForSamples(image.width, subsampling.width, geometry.columns, geometry.output.width),
      filtersForSamples(image.height, subsampling.height, geometry.rows, geometry.output.height)};
}

PlaneResizer::PlaneResizer(const PlaneFilters& filters)
    : filters_(filters),
      output_{static_cast<int>(filters.columns.taps.size()),
              static_cast<int>(filters.rows.taps.size())},
      firstColumn_(filters.columns.taps.front().first),
      usedWidth_(usedWidthOf(filters)),
      paddedWidth_(paddedWidthOf(filters)),
      ringRows_(ringRowsOf(filters)),
      memory_((kResizeBatch + ringRows_ + kStripRows) * paddedWidth_ * sizeof(float)),
      batch_(memory_.as<float>()),
      ring_(batch_ + kResizeBatch * paddedWidth_),
      transposed_(ring_ + ringRows_ * paddedWidth_),
      strips_(finishedCountOf(filters) * sizeof(std::int16_t)) {
  std::fill(batch_, transposed_, 0.0F);
}

std::uint64_t PlaneResizer::memoryNeeded(const PlaneFilters& filters) {
  const std::uint64_t floats =
      (kResizeBatch + ringRowsOf(filters) + kStripRows) * paddedWidthOf(filters) +
      filters.columns.weights.size() + filters.rows.weights.size() +
      (kStripRows + 1) * filters.columns.taps.size();
  return floats * sizeof(float) + finishedCountOf(filters) * sizeof(std::int16_t);
}

float* PlaneResizer::beginRow() {
  const int y = nextSourceRow_++;
  const bool isNeeded =
      y >= filters_.rows.taps.front().first && y < filters_.rows.taps.back().end();
  return isNeeded ? batch_ + batchedRows_ * paddedWidth_ : nullptr;
}

void PlaneResizer::endRow() {
  if (++batchedRows_ == kResizeBatch || nextSourceRow_ == filters_.rows.taps.back().end())
    addBatch();
}

void PlaneResizer::addRow(ByteView samples) {
  float* row = beginRow();
  if (row == nullptr) return;
  widenSamples(samples.subspan(firstColumn_, usedWidth_), row);
  endRow();
}

void PlaneResizer::addRow(std::span<const std::int16_t> values,
                          std::span<const std::uint16_t> scales) {
  float* row = beginRow();
  if (row == nullptr) return;
  std::array<float, 2 * kResizeBlock> repeated{};
  for (std::size_t at = 0, phase = firstColumn_ % scales.size(); at < repeated.size(); ++at) {
    repeated[at] = scales[phase];
    if (++phase == scales.size()) phase = 0;
  }
  widenCoefficients(values.subspan(firstColumn_, usedWidth_), repeated.data(), scales.size(), row);
  endRow();
}

void PlaneResizer::addBatch() {
  const FilterBank& rows = filters_.rows;
  const int firstRow = nextSourceRow_ - batchedRows_;
  shares_.clear();
  for (int y = firstOpenRow_; y < output_.height && rows.taps[y].first < nextSourceRow_; ++y) {
    RowShare& share = shares_.emplace_back(RowShare{sumsOf(y), {}});
    for (int i = 0; i < batchedRows_; ++i) share.weights[i] = rows.weight(y, firstRow + i);
  }
  accumulatePlaneRows(batch_, paddedWidth_, shares_);
  batchedRows_ = 0;

  while (firstOpenRow_ < output_.height && rows.taps[firstOpenRow_].end() <= nextSourceRow_) {
    ++firstOpenRow_;
    if (firstOpenRow_ - firstRowOfStrip_ < kRowsInStrip && firstOpenRow_ < output_.height) continue;
    std::array<const float*, kStripRows> sums{};
    for (int i = 0; i < kRowsInStrip; ++i)
      sums[i] = sumsOf(std::min(firstRowOfStrip_ + i, firstOpenRow_ - 1));
    finishStrip(
        sums, paddedWidth_, filters_.columns, transposed_,
        strips_.as<std::int16_t>() + static_cast<std::size_t>(firstRowOfStrip_) * output_.width);
    for (; firstRowOfStrip_ < firstOpenRow_; ++firstRowOfStrip_)
      std::fill_n(sumsOf(firstRowOfStrip_), paddedWidth_, 0.0F);
  }
}

void PlaneResizer::copyRow(int y, std::span<float> samples) const {
  const std::size_t inStrip = y % kStripRows;
  const std::int16_t* first = strips_.as<std::int16_t>() + (y - inStrip) * output_.width + inStrip;
  for (std::size_t x = 0; x < samples.size(); ++x)
    samples[x] = static_cast<float>(first[x * kStripRows]) / kFinishedScale;
}

void PlaneResizer::writeAsRgba(std::span<const PlaneResizer> planes, const YccLevels& levels,
                               RowSink& sink) {
  const auto [width, height] = planes.front().output_;
  std::vector<std::uint32_t> strip(kStripRows * width), row(width);
  for (int y = 0; y < height; ++y) {
    const auto stripOf = [&, start = row.size() * y](std::size_t plane) {
      return plane < planes.size() ? planes[plane].strips_.as<std::int16_t>() + start : nullptr;
    };
    if (y % kRowsInStrip == 0)
      convertYcc(stripOf(0), stripOf(1), stripOf(2), strip.size(), levels, strip.data());
    const std::uint32_t* pixel = &strip[y % kStripRows];
    for (std::size_t x = 0; x < row.size(); ++x) row[x] = pixel[x * kStripRows];
    sink.write({reinterpret_cast<const std::uint8_t*>(row.data()), 4 * row.size()});
  }
}

}  // namespace triptych::detail

#include "codecs/formats/canvas.h"

#include <algorithm>

namespace triptych::detail {
namespace {

void blendOver(const std::uint8_t* source, std::uint8_t* target) {
  const int sourceWeight = source[3] * 255;
  const int targetWeight = target[3] * (255 - source[3]);
  const int total = sourceWeight + targetWeight;
  for (int channel = 0; channel < 3; ++channel) {
    const int sum = source[channel] * sourceWeight + target[channel] * targetWeight;
    target[channel] = static_cast<std::uint8_t>((sum + total / 2) / total);
  }
  target[3] = static_cast<std::uint8_t>((total + 127) / 255);
}

}  // namespace

Canvas::Canvas(Size size) : bitmap_(size) { std::ranges::fill(bitmap_.pixels(), 0); }

std::span<std::uint8_t> Canvas::frameRow(int y) {
  if (frame_.y + y >= bitmap_.height() || frame_.x >= bitmap_.width()) return {};
  const auto width =
      static_cast<std::size_t>(std::min(frame_.size.width, bitmap_.width() - frame_.x));
  return bitmap_.row(frame_.y + y).subspan(std::size_t{4} * frame_.x, 4 * width);
}

void Canvas::dispose() {
  if (frame_.disposal == Disposal::Keep) return;
  for (int y = 0; y < frame_.size.height; ++y) {
    const std::span<std::uint8_t> row = frameRow(y);
    if (frame_.disposal == Disposal::Clear) {
      std::ranges::fill(row, 0);
    } else if (!row.empty()) {
      std::copy_n(&covered_[y * row.size()], row.size(), row.begin());
    }
  }
}

void Canvas::beginFrame(const FramePlacement& placement) {
  dispose();
  frame_ = placement;
  covered_.clear();
  if (frame_.disposal != Disposal::RestorePrevious) return;
  for (int y = 0; y < frame_.size.height; ++y) {
    const ByteView row = frameRow(y);
    covered_.insert(covered_.end(), row.begin(), row.end());
  }
}

void Canvas::drawRow(int y, ByteView rgba) {
  const std::span<std::uint8_t> row = frameRow(y);
  const std::size_t length = std::min(row.size(), rgba.size());
  if (frame_.blend == Blend::Replace) {
    std::copy_n(rgba.begin(), length, row.begin());
    return;
  }
  for (std::size_t at = 0; at < length; at += 4) {
    if (rgba[at + 3] == 255) {
      std::copy_n(&rgba[at], 4, &row[at]);
    } else if (rgba[at + 3] > 0) {
      blendOver(&rgba[at], &row[at]);
    }
  }
}

void Canvas::writeTo(RowSink& sink) const {
  for (int y = 0; y < bitmap_.height(); ++y) sink.write(bitmap_.row(y));
}

}  // namespace triptych::detail

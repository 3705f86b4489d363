#include "demo/command/contact_sheet.h"

#include <array>
#include <cmath>

#include "triptych/codec.h"

namespace triptych::command {
namespace {

constexpr Size kCell{256, 192};
constexpr int kGap = 12;
constexpr std::array<std::uint8_t, 4> kPaper{22, 24, 29, 255};

/// Transparency shows as a chequerboard.
void paste(const Bitmap& picture, Bitmap& sheet, int left, int top) {
  for (int y = 0; y < picture.height(); ++y) {
    const std::uint8_t* from = picture.row(y).data();
    std::uint8_t* to = &sheet.row(top + y)[std::size_t{4} * left];
    for (int x = 0; x < picture.width(); ++x, from += 4, to += 4) {
      const int behind = (x / 8 + y / 8) % 2 == 0 ? 96 : 120;
      for (int c = 0; c < 3; ++c)
        to[c] =
            static_cast<std::uint8_t>((from[c] * from[3] + behind * (255 - from[3]) + 127) / 255);
    }
  }
}

bool dividesInto(int side, int count, int longestCell) {
  const int step = (side - kGap) / count;
  return (side - kGap) % count == 0 && step > kGap && step - kGap <= longestCell;
}

/// Looks along the middle of every gap. Lossy formats blur the pictures into them.
bool hasPaperBetween(const Bitmap& sheet, Size step, bool isLossy) {
  std::array<double, 3> sums{};
  double count = 0, distance = 0;
  for (int y = 0; y < sheet.height(); ++y) {
    for (int x = kGap / 2; x < sheet.width(); x += y % step.height == kGap / 2 ? 1 : step.width) {
      for (std::size_t c = 0; c < 3; ++c) {
        const int difference = sheet.row(y)[std::size_t{4} * x + c] - kPaper.at(c);
        sums.at(c) += difference;
        distance += std::abs(difference);
      }
      ++count;
    }
  }
  if (!isLossy) return distance == 0;
  return distance / (3 * count) < 6 &&
         std::ranges::all_of(sums, [&](double sum) { return std::abs(sum) / count < 2; });
}

}  // namespace

bool ContactSheet::isSheet(ByteView file) {
  const Result<ImageInfo> info = probe(file);
  if (!info) return false;
  const Size size = info->size;
  for (int columns = 1; (columns - 1) * (columns - 1) < static_cast<int>(kMostImages); ++columns) {
    for (int rows = std::max(1, columns - 1); rows <= columns; ++rows) {
      if (!dividesInto(size.width, columns, kCell.width) ||
          !dividesInto(size.height, rows, kCell.height))
        continue;
      const Result<DecodedImage> image = decode(file);
      const Size step{(size.width - kGap) / columns, (size.height - kGap) / rows};
      if (image && hasPaperBetween(*image->bitmap, step, info->format != "png")) return true;
    }
  }
  return false;
}

bool ContactSheet::hasRoomFor(std::size_t index) {
  const std::lock_guard lock(mutex_);
  return !thumbnails_.contains(index) &&
         (thumbnails_.size() < kMostImages || index < thumbnails_.rbegin()->first);
}

void ContactSheet::add(std::size_t index, const Bitmap& bitmap) {
  if (!hasRoomFor(index)) return;
  Bitmap thumbnail = resize(bitmap, kCell);
  const std::lock_guard lock(mutex_);
  thumbnails_.emplace(index, std::move(thumbnail));
  if (thumbnails_.size() > kMostImages) thumbnails_.erase(std::prev(thumbnails_.end()));
}

std::size_t ContactSheet::imageCount() {
  const std::lock_guard lock(mutex_);
  return thumbnails_.size();
}

Bitmap ContactSheet::draw() {
  const std::lock_guard lock(mutex_);
  Size cell;
  for (const auto& [index, picture] : thumbnails_) {
    cell = {std::max(cell.width, picture.width()), std::max(cell.height, picture.height())};
  }
  const auto count = static_cast<int>(thumbnails_.size());
  const auto columns = static_cast<int>(std::ceil(std::sqrt(count)));
  const int rows = (count + columns - 1) / columns;
  Bitmap sheet({kGap + columns * (cell.width + kGap), kGap + rows * (cell.height + kGap)});
  for (std::size_t at = 0; at < sheet.byteCount(); at += 4)
    std::ranges::copy(kPaper, &sheet.pixels()[at]);

  int place = 0;
  for (const auto& [index, picture] : thumbnails_) {
    paste(picture, sheet,
          kGap + place % columns * (cell.width + kGap) + (cell.width - picture.width()) / 2,
          kGap + place / columns * (cell.height + kGap) + (cell.height - picture.height()) / 2);
    ++place;
  }
  return sheet;
}

}  // namespace triptych::command

#include "codecs/heif/view.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace triptych::detail {
namespace {

/// Gathers transforms, each of which speaks of the picture as the ones before have left it.
class TransformSum {
 public:
  explicit TransformSum(Size size) : stored_{{{0, size.width}, {0, size.height}}} {}

  void apply(const HeifItem::Property& transform) {
    if (transform.payload.size() < (transform.type == "clap" ? 32U : 1U))
      throwDamagedHeif("a transform is damaged");
    if (transform.type == "clap") crop(ByteReader(transform.payload));
    if (transform.type == "imir") shown((transform.payload[0] & 1) == 0).isReversed ^= true;
    if (transform.type != "irot") return;
    for (int turns = transform.payload[0] & 3; turns > 0; --turns) {
      shown(false).isReversed ^= true;
      isTransposed_ = !isTransposed_;
    }
  }

  void describe(HeifView& view) const {
    constexpr int kOrientations[2][2][2] = {{{1, 4}, {2, 3}}, {{5, 6}, {8, 7}}};
    const auto& [columns, rows] = stored_;
    view.left = columns.start;
    view.top = rows.start;
    view.size = {columns.length, rows.length};
    view.orientation = kOrientations[isTransposed_][columns.isReversed][rows.isReversed];
  }

 private:
  struct Axis {
    int start, length;
    bool isReversed = false;
  };

  Axis& shown(bool vertical) { return stored_[vertical != isTransposed_]; }

  // A width, a height, and the centre's offsets, as fractions.
  void crop(ByteReader reader) {
    std::array<double, 4> values{};
    for (double& value : values) {
      const double numerator = reader.i32(), denominator = reader.u32();
      if (denominator == 0) throwDamagedHeif("the crop is damaged");
      value = numerator / denominator;
    }
    for (const bool vertical : {false, true}) {
      Axis& axis = shown(vertical);
      const double length = std::round(values[vertical]);
      const double start = std::floor(values[2 + vertical] + (axis.length - length) / 2);
      const int first = static_cast<int>(std::clamp<double>(start, 0, axis.length));
      const int end = static_cast<int>(std::clamp<double>(start + length, 0, axis.length));
      if (end <= first) throwDamagedHeif("the crop is outside the picture");
      axis.start += axis.isReversed ? axis.length - end : first;
      axis.length = end - first;
    }
  }

  std::array<Axis, 2> stored_;
  bool isTransposed_ = false;
};

}  // namespace

HeifView HeifView::of(const HeifItem& item) {
  constexpr std::size_t kLongestChain = 8;
  const auto derive = [](const HeifItem& from) -> const HeifItem& {
    if (from.sources.empty()) throwDamagedHeif("a part of the picture is missing");
    return *from.sources.front();
  };
  // A gain map's item describes the HDR picture, and its first source is the ordinary one.
  HeifView view{{item.type == "tmap" ? &derive(item) : &item}, 0, 0, {}};
  while (view.stored().type == "iden") {
    if (view.chain.size() == kLongestChain) throwDamagedHeif("a picture is made from itself");
    view.chain.push_back(&derive(view.stored()));
  }
  TransformSum sum(view.stored().size());
  for (std::size_t left = view.chain.size(); left > 0; --left) {
    for (const HeifItem::Property& property : view.chain[left - 1]->properties) {
      if (property.isTransform()) sum.apply(property);
    }
  }
  sum.describe(view);
  return view;
}

}  // namespace triptych::detail

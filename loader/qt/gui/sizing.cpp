#include "loader/qt/gui/sizing.h"

#include <algorithm>
#include <cmath>

#include "loader/qt/network/proxy.h"

namespace triptych::qt::detail {
namespace {

constexpr double kLongestSide = 1 << 20;

bool isOpen(Size box) { return box.width == Request::kAny || box.height == Request::kAny; }

/// How much an image is scaled for a frame, on the side where that is most.
double scaleFor(Frame frame, Size original) {
  const double across = static_cast<double>(frame.box.width) / original.width;
  const double down = static_cast<double>(frame.box.height) / original.height;
  return frame.fit == Fit::Contain || isOpen(frame.box) ? std::min(across, down)
                                                        : std::max(across, down);
}

Size steppedUp(double width, double height) {
  const double longer = std::max(width, height);
  const double step =
      std::min(kLongestSide, std::exp2(std::ceil(2 * std::log2(longer) - 1e-6) / 2));
  const auto side = [&](double length) {
    return std::max(1, static_cast<int>(std::ceil(length * step / longer - 1e-6)));
  };
  return {side(width), side(height)};
}

}  // namespace

bool haveLikeShapes(Size a, Size b) {
  const double ratio =
      (static_cast<double>(a.width) * b.height) / (static_cast<double>(a.height) * b.width);
  return ratio > 0.97 && ratio < 1.03;
}

Sight sightWithin(const QRectF& view, const QRectF& viewport) {
  const double across = std::max(view.left() - viewport.right(), viewport.left() - view.right());
  const double down = std::max(view.top() - viewport.bottom(), viewport.top() - view.bottom());
  const double pages =
      std::max(across / std::max(1.0, viewport.width()), down / std::max(1.0, viewport.height()));
  if (pages <= 0) return Sight::InSight;
  if (pages <= 1) return Sight::Near;
  return pages <= 2 ? Sight::Between : Sight::Far;
}

Size inDevicePixels(Size logical, qreal ratio) {
  const auto side = [ratio](int length) {
    return length == Request::kAny ? length : qRound(std::clamp(length * ratio, 1.0, kLongestSide));
  };
  return {side(logical.width), side(logical.height)};
}

std::optional<Frame> nextFrame(Frame view, Frame loaded, Size original, bool mayCutLater) {
  if (view == loaded) return std::nullopt;
  const auto isWhole = [](Frame frame) { return frame.fit == Fit::Contain || isOpen(frame.box); };
  const bool mayBeWhole = isWhole(view) || mayCutLater;
  const bool suitsShape =
      isWhole(loaded) ? mayBeWhole : loaded.fit == view.fit && haveLikeShapes(loaded.box, view.box);
  const double needed = scaleFor(view, original), has = scaleFor(loaded, original);
  // Qt's smoothing skips pixels once it has to shrink by more than half.
  if (suitsShape && needed <= has * 1.01 && needed >= std::min(has, 1.0) / 2) return std::nullopt;
  if (!mayBeWhole) return Frame{steppedUp(view.box.width, view.box.height), view.fit};
  return Frame{steppedUp(original.width * needed, original.height * needed), Fit::Contain};
}

Request sizedFor(Frame frame, Request request) {
  if (frame.box != Size{Request::kAny, Request::kAny})
    request.size(frame.box.width, frame.box.height);
  request.fit(frame.fit).pixelFormat(PixelFormat::BgraPremultiplied);
  return withQtProxy(std::move(request));
}

}  // namespace triptych::qt::detail

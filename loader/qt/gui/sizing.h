#pragma once

#include <QRectF>
#include <optional>

#include "triptych/request.h"

// When a view loads, and at what size. Everything here is a pure function.
namespace triptych::qt::detail {

/// How far a view is from the viewport. Between the last two distances it stays as it is, so that
/// scrolling to and fro loads nothing twice.
enum class Sight {
  InSight,
  Near,     ///< Within a page.
  Between,  ///< Within two.
  Far,
  Hidden,
};

TRIPTYCH_API Sight sightWithin(const QRectF& view, const QRectF& viewport);

/// A box and a fit, in device pixels. A side may be `Request::kAny`.
struct Frame {
  Size box;
  Fit fit = Fit::Contain;

  bool operator==(const Frame&) const = default;
};

/// To within 3%.
TRIPTYCH_API bool haveLikeShapes(Size a, Size b);

TRIPTYCH_API Size inDevicePixels(Size logical, qreal ratio);

/// What to load now that the view has become `view`, or nothing if what was loaded for `loaded`
/// will still do. Sizes rise by steps of about 1.4. If the image may be cut while it is drawn, it
/// is asked for whole, so that one bitmap serves a view of any shape.
TRIPTYCH_API std::optional<Frame> nextFrame(Frame view, Frame loaded, Size original,
                                            bool mayCutLater);

/// The request as a view makes it, in the format that Qt draws without converting.
TRIPTYCH_API Request sizedFor(Frame frame, Request request);

}  // namespace triptych::qt::detail

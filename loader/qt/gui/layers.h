#pragma once

#include <QImage>
#include <QPainter>
#include <QPixmap>
#include <vector>

#include "triptych/codec.h"

// Where the images of a view go, and how a painter draws them. Thread-safe unless it says not.
namespace triptych::qt::detail {

/// One thing to draw: the picture, or something that stands in for it.
struct Layer {
  enum class Scale { ByTheFit, ToCover, NeverUp };

  QImage image;
  Scale scale = Scale::ByTheFit;
  FocalPoint focalPoint{};
  qreal opacity = 1;
};

struct Placement {
  Fit fit = Fit::Contain;
  /// Of a picture that leaves some of the area empty: from 0, at the left or top, to 1.
  QPointF alignment{0.5, 0.5};
  qreal cornerRadius = 0;
};

/// `source`, in the image's pixels, is drawn at `target`.
struct Mapping {
  QRectF target, source;
};

/// Where all of a picture goes, which under `Cover` reaches outside `area`.
TRIPTYCH_API QRectF placed(QSizeF picture, const QRectF& area, const Placement& placement,
                           FocalPoint focalPoint = {});

/// `ratio` is the device pixels to a unit of `area`. Neither the image nor the area may be empty.
TRIPTYCH_API Mapping mappingOf(const Layer& layer, const QRectF& area, const Placement& placement,
                               qreal ratio);

/// Draws them in order.
TRIPTYCH_API void paintLayers(QPainter& painter, const std::vector<Layer>& layers,
                              const QRectF& area, const Placement& placement);

/// The same on a clear pixmap of `size` logical pixels, for a style to draw. Only for the GUI
/// thread.
TRIPTYCH_API QPixmap paintToPixmap(const std::vector<Layer>& layers, QSize size,
                                   const Placement& placement, qreal ratio);

}  // namespace triptych::qt::detail

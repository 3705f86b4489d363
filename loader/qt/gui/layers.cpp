#include "loader/qt/gui/layers.h"

#include <algorithm>
#include <cmath>

namespace triptych::qt::detail {
namespace {

QRectF placeLayer(const Layer& layer, const QRectF& area, const Placement& placement) {
  const QSizeF size = layer.image.deviceIndependentSize();
  if (layer.scale == Layer::Scale::ByTheFit) return placed(size, area, placement, layer.focalPoint);
  if (layer.scale == Layer::Scale::ToCover)
    return placed(size, area, {Fit::Cover}, layer.focalPoint);
  QRectF own({}, size.scaled(size.boundedTo(area.size()), Qt::KeepAspectRatio));
  own.moveCenter(area.center());
  return own;
}

void paintRounded(QPainter& painter, const QImage& image, const Mapping& mapping, qreal radius) {
  const auto& [target, source] = mapping;
  QTransform toArea = QTransform::fromTranslate(target.x(), target.y());
  toArea.scale(target.width() / source.width(), target.height() / source.height());
  toArea.translate(-source.x(), -source.y());
  QBrush brush(image);
  brush.setTransform(toArea.scale(image.devicePixelRatio(), image.devicePixelRatio()));
  painter.setPen(Qt::NoPen);
  painter.setBrush(brush);
  radius = std::min({radius, target.width() / 2, target.height() / 2});
  painter.drawRoundedRect(target, radius, radius);
}

}  // namespace

QRectF placed(QSizeF picture, const QRectF& area, const Placement& placement,
              FocalPoint focalPoint) {
  if (placement.fit == Fit::Fill) return area;
  const bool covers = placement.fit == Fit::Cover;
  picture.scale(area.size(), covers ? Qt::KeepAspectRatioByExpanding : Qt::KeepAspectRatio);
  const auto offset = [covers](qreal room, qreal length, qreal focus, qreal alignment) {
    return covers ? std::min(0.0, std::max(room - length, room / 2 - focus * length))
                  : (room - length) * alignment;
  };
  const QPointF corner(
      offset(area.width(), picture.width(), focalPoint.x, placement.alignment.x()),
      offset(area.height(), picture.height(), focalPoint.y, placement.alignment.y()));
  return {area.topLeft() + corner, picture};
}

Mapping mappingOf(const Layer& layer, const QRectF& area, const Placement& placement, qreal ratio) {
  const QSizeF pixels = layer.image.size();
  QRectF whole = placeLayer(layer, area, placement);
  // Pixel for pixel if it can be, since half a pixel of offset would only blur.
  const QSizeF error = whole.size() * ratio - pixels;
  if (std::abs(error.width()) < 1.5 && std::abs(error.height()) < 1.5)
    whole = {(whole.topLeft() * ratio).toPoint().toPointF() / ratio, pixels / ratio};
  const QRectF target = whole & area;
  const QTransform toPixels =
      QTransform::fromScale(pixels.width() / whole.width(), pixels.height() / whole.height());
  return {target, toPixels.mapRect(target.translated(-whole.topLeft()))};
}

void paintLayers(QPainter& painter, const std::vector<Layer>& layers, const QRectF& area,
                 const Placement& placement) {
  painter.save();
  painter.setRenderHints(QPainter::SmoothPixmapTransform | QPainter::Antialiasing);
  const qreal opacity = painter.opacity();
  for (const Layer& layer : layers) {
    if (layer.image.isNull() || area.isEmpty()) continue;
    painter.setOpacity(opacity * layer.opacity);
    const Mapping mapping = mappingOf(layer, area, placement, painter.deviceTransform().m11());
    if (placement.cornerRadius > 0 && layer.scale != Layer::Scale::NeverUp) {
      paintRounded(painter, layer.image, mapping, placement.cornerRadius);
    } else {
      painter.drawImage(mapping.target, layer.image, mapping.source);
    }
  }
  painter.restore();
}

QPixmap paintToPixmap(const std::vector<Layer>& layers, QSize size, const Placement& placement,
                      qreal ratio) {
  QPixmap pixmap(size * ratio);
  pixmap.setDevicePixelRatio(ratio);
  pixmap.fill(Qt::transparent);
  {
    QPainter painter(&pixmap);
    paintLayers(painter, layers, QRect({}, size), placement);
  }
  return pixmap;
}

}  // namespace triptych::qt::detail

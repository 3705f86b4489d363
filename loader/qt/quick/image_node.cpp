#include "loader/qt/quick/image_node.h"

namespace triptych::qt::detail {

void ImageNode::update(QQuickWindow& window, const std::vector<Layer>& layers, const Look& look) {
  for (std::size_t index = 0; index < slots_.size(); ++index) {
    Slot& slot = slots_.at(index);
    const Layer& layer = layers.at(index);
    if (layer.image.isNull() || look.area.isEmpty()) {
      delete std::exchange(slot, {}).opacity;
      continue;
    }
    const bool isNew = slot.opacity == nullptr;
    if (isNew) {
      slot = {new QSGOpacityNode, window.createImageNode()};
      slot.image->setOwnsTexture(true);
    }
    if (std::exchange(slot.imageKey, layer.image.cacheKey()) != layer.image.cacheKey()) {
      const auto options = look.mayUseAtlas ? QQuickWindow::TextureCanUseAtlas
                                            : QQuickWindow::CreateTextureOptions();
      slot.image->setTexture(window.createTextureFromImage(layer.image, options));
    }
    const auto [target, source] = mappingOf(layer, look.area, look.placement, look.ratio);
    // Qt shrinks an image that is too large for a texture.
    const QSizeF has = slot.image->texture()->textureSize();
    slot.image->setSourceRect(QTransform::fromScale(has.width() / layer.image.width(),
                                                    has.height() / layer.image.height())
                                  .mapRect(source));
    slot.image->setRect(target);
    slot.image->setTextureCoordinatesTransform(look.mirror);
    slot.image->setFiltering(look.smooth ? QSGTexture::Linear : QSGTexture::Nearest);
    slot.opacity->setOpacity(layer.opacity);
    if (!isNew) continue;
    slot.opacity->appendChildNode(slot.image);
    index == 0 ? prependChildNode(slot.opacity) : appendChildNode(slot.opacity);
  }
}

QSGTexture* ImageNode::topTexture() const {
  return slots_.back().image != nullptr ? slots_.back().image->texture() : nullptr;
}

Layer composed(const std::vector<Layer>& layers, const ImageNode::Look& look, qreal scale,
               QColor background) {
  constexpr int kLongestEnlarged = 2048;
  const QImage& top = layers.back().image;
  const bool isClear = top.isNull() && layers.front().image.isNull() && background.alpha() == 0;
  if (look.area.isEmpty() || isClear) return {};
  const qreal longest = std::max({kLongestEnlarged, top.width(), top.height()});
  scale = std::min(scale, longest / std::max(look.area.width(), look.area.height()));
  QImage image((look.area.size() * scale).toSize().expandedTo({1, 1}),
               QImage::Format_ARGB32_Premultiplied);
  image.fill(background);
  {
    QPainter painter(&image);
    painter.scale(image.width() / look.area.width(), image.height() / look.area.height());
    paintLayers(painter, layers, look.area, look.placement);
  }
  return {std::move(image).mirrored(look.mirror.testFlag(QSGImageNode::MirrorHorizontally),
                                    look.mirror.testFlag(QSGImageNode::MirrorVertically))};
}

}  // namespace triptych::qt::detail

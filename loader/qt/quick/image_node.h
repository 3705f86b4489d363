#pragma once

#include <QPointer>
#include <QQuickWindow>
#include <QSGImageNode>
#include <QSGTextureProvider>
#include <array>
#include <functional>

#include "loader/qt/gui/layers.h"

// The scene graph's side of an `ImageView`. Only for the render thread.
namespace triptych::qt::detail {

/// Draws up to two layers, each from a texture of its image's own size. It is a transform node
/// since the software renderer misplaces the children that a plain one is given later.
class ImageNode : public QSGTransformNode {
 public:
  struct Look {
    QRectF area;
    Placement placement;
    qreal ratio = 1;
    bool smooth = true;
    QSGImageNode::TextureCoordinatesTransformMode mirror;
    /// A texture that is shared with an effect must be a whole one.
    bool mayUseAtlas = true;
  };

  /// `onDrawn` is called in each frame that draws it, while it is `reporting`.
  explicit ImageNode(std::function<void()> onDrawn) : onDrawn_(std::move(onDrawn)) {}

  /// `layers` are as `Picture` gives them.
  void update(QQuickWindow& window, const std::vector<Layer>& layers, const Look& look);
  void setReporting(bool reporting) { setFlag(UsePreprocess, reporting); }
  QSGTexture* topTexture() const;

 private:
  struct Slot {
    QSGOpacityNode* opacity = nullptr;
    QSGImageNode* image = nullptr;
    qint64 imageKey = 0;
  };

  // Qt does not call it for what is transparent, or culled as a pooled delegate is.
  void preprocess() override { onDrawn_(); }

  const std::function<void()> onDrawn_;
  std::array<Slot, 2> slots_;
};

/// Lends a node's texture to a `ShaderEffect`.
class TextureLender : public QSGTextureProvider {
 public:
  QSGTexture* texture() const override { return texture_; }
  void setTexture(QSGTexture* texture) {
    texture_ = texture;
    Q_EMIT textureChanged();
  }

 private:
  QPointer<QSGTexture> texture_;
};

/// The layers as one image of the whole area, for a look that textures alone cannot give. It has
/// `scale` pixels to a unit, but is not much larger than the picture.
Layer composed(const std::vector<Layer>& layers, const ImageNode::Look& look, qreal scale,
               QColor background);

}  // namespace triptych::qt::detail

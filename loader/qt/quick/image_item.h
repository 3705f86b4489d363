#pragma once

#include <QQuickPaintedItem>
#include <QTimer>
#include <memory>

#include "loader/qt/gui/picture.h"
#include "loader/qt/quick/image_node.h"
#include "loader/qt/quick/item_sizing.h"

namespace triptych::qt::detail {

/// QML's `ImageView`. Its enumerations have the values of `Image`'s, so either may be written. It
/// draws with nodes of its own, and has this base only for the properties that come with it.
class ImageItem : public QQuickPaintedItem {
  Q_OBJECT
  QML_NAMED_ELEMENT(ImageView)
  Q_PROPERTY(QUrl source MEMBER source_ NOTIFY sourceChanged)
  Q_PROPERTY(QUrl fallbackSource MEMBER fallbackSource_ NOTIFY sourceChanged)
  Q_PROPERTY(bool allowLocal MEMBER allowLocal_ NOTIFY sourceChanged)
  Q_PROPERTY(bool cache MEMBER cache_ NOTIFY sourceChanged)
  Q_PROPERTY(QSize sourceSize READ sourceSize WRITE setSourceSize NOTIFY sourceSizeChanged)
  Q_PROPERTY(int fillMode MEMBER fillMode_ NOTIFY fillModeChanged)
  Q_PROPERTY(QPointF focalPoint MEMBER focalPoint_ NOTIFY alignmentChanged)
  Q_PROPERTY(int horizontalAlignment MEMBER horizontalAlignment_ NOTIFY alignmentChanged)
  Q_PROPERTY(int verticalAlignment MEMBER verticalAlignment_ NOTIFY alignmentChanged)
  Q_PROPERTY(bool retainWhileLoading MEMBER retainWhileLoading_ NOTIFY lookChanged)
  Q_PROPERTY(bool autoTransform MEMBER autoTransform_ NOTIFY lookChanged)
  Q_PROPERTY(bool mipmap MEMBER mipmap_ NOTIFY lookChanged)
  Q_PROPERTY(bool mirrorVertically MEMBER mirrorVertically_ NOTIFY lookChanged)
  Q_PROPERTY(bool asynchronous MEMBER asynchronous_ NOTIFY lookChanged)
  Q_PROPERTY(bool mirror MEMBER mirror_ NOTIFY lookChanged)
  Q_PROPERTY(bool playing MEMBER playing_ NOTIFY lookChanged)
  Q_PROPERTY(qreal radius MEMBER radius_ NOTIFY lookChanged)
  Q_PROPERTY(int fadeDuration MEMBER fadeDuration_ NOTIFY lookChanged)
  Q_PROPERTY(QUrl placeholder MEMBER placeholder_ NOTIFY standInsChanged)
  Q_PROPERTY(QString blurHash MEMBER blurHash_ NOTIFY standInsChanged)
  Q_PROPERTY(QUrl errorImage MEMBER errorImage_ NOTIFY standInsChanged)
  Q_PROPERTY(int status READ status NOTIFY statusChanged)
  Q_PROPERTY(QString errorString READ errorString NOTIFY statusChanged)
  Q_PROPERTY(qreal progress READ progress NOTIFY progressChanged)
  Q_PROPERTY(qreal paintedWidth READ paintedWidth NOTIFY paintedGeometryChanged)
  Q_PROPERTY(qreal paintedHeight READ paintedHeight NOTIFY paintedGeometryChanged)

 public:
  enum Status { Null, Ready, Loading, Error };
  Q_ENUM(Status)
  enum FillMode { Stretch, PreserveAspectFit, PreserveAspectCrop };
  Q_ENUM(FillMode)

  explicit ImageItem(QQuickItem* parent = nullptr);
  ~ImageItem() override;

  QSize sourceSize() const;
  void setSourceSize(QSize size);
  int status() const { return picture_ ? static_cast<int>(picture_->status()) : Null; }
  QString errorString() const { return picture_ ? picture_->errorString() : QString(); }
  qreal progress() const { return progress_; }
  qreal paintedWidth() const { return paintedSize().width(); }
  qreal paintedHeight() const { return paintedSize().height(); }

  void paint(QPainter* /*painter*/) override {}
  QSGTextureProvider* textureProvider() const override;

 Q_SIGNALS:
  void sourceChanged();
  void sourceSizeChanged();
  void fillModeChanged();
  void alignmentChanged();
  void lookChanged();
  void standInsChanged();
  void statusChanged();
  void progressChanged();
  void paintedGeometryChanged();

 private:
  // Qt calls it by name, on the render thread.
  Q_SLOT void invalidateSceneGraph();

  void componentComplete() override;
  void geometryChange(const QRectF& now, const QRectF& before) override;
  void itemChange(ItemChange change, const ItemChangeData& data) override;
  void updatePolish() override;
  QSGNode* updatePaintNode(QSGNode* old, UpdatePaintNodeData* data) override;
  void releaseResources() override;

  QUrl resolved(const QUrl& url) const;
  void applySource();
  void applyLook();
  void applyStandIns();
  void loadAfterLayout();
  void load();
  void followScene();
  void notePainted();
  bool isInLayout() const;
  ItemSizing sizing() const;
  Placement placement() const;
  FocalPoint focalPoint() const;
  QSize shape() const { return picture_ ? picture_->shape() : QSize(0, 0); }
  QSizeF paintedSize() const;
  void updateImplicitSize();
  void setProgress(qreal progress);

  QUrl source_, fallbackSource_, placeholder_, errorImage_;
  QString blurHash_;
  QSize sourceSize_{0, 0};
  QPointF focalPoint_{0.5, 0.5};
  int fillMode_ = Stretch;
  int horizontalAlignment_ = Qt::AlignHCenter, verticalAlignment_ = Qt::AlignVCenter;
  int fadeDuration_ = 150;
  qreal radius_ = 0, progress_ = 0;
  bool allowLocal_ = false, cache_ = true, asynchronous_ = true, mirror_ = false, playing_ = true;
  bool retainWhileLoading_ = false, autoTransform_ = true, mipmap_ = false,
       mirrorVertically_ = false;

  std::unique_ptr<Picture> picture_;  // Null until the component is complete.
  QTimer layoutSettled_, noFrame_;
  OnScreen onScreen_;
  bool hasBeenRealigned_ = false;  // It may be panning, so it is cut only as it is drawn.
  QMetaObject::Connection eachFrame_;
  mutable TextureLender* lender_ = nullptr;  // Of the render thread. Null until an effect asks.
};

}  // namespace triptych::qt::detail

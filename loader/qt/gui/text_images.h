#pragma once

#include <QAbstractTextDocumentLayout>
#include <QTimer>
#include <map>

#include "loader/qt/gui/picture.h"
#include "loader/qt/gui/text_geometry.h"
#include "triptych/qt/make_request.h"

namespace triptych::qt::detail {

/// The widget that shows a document.
class TextViewport {
 public:
  virtual ~TextViewport() = default;
  /// In the document's coordinates. Nothing while it is hidden.
  virtual std::optional<QRectF> visibleRect() const = 0;
  virtual qreal devicePixelRatio() const = 0;
  virtual void keepPlaceDuring(const std::function<void()>& change) = 0;
};

/// Measures and draws a document's images in the place of Qt's own handler. The document owns this.
class TRIPTYCH_API TextImages : public QObject, public QTextObjectInterface {
  Q_OBJECT
  Q_INTERFACES(QTextObjectInterface)

 public:
  /// Starts afresh if the document has one already. `viewport` may be null.
  static TextImages& attach(QTextDocument& document, LoaderRef loader, MakeRequest makeRequest,
                            TextViewport* viewport);

  QTextDocument& document() const { return document_; }
  void forgetViewport(const TextViewport& viewport);
  /// Call when what is in view may have changed.
  void scheduleSweep() { sweep_.start(0); }

  QSizeF intrinsicSize(QTextDocument* document, int position, const QTextFormat& format) override;
  void drawObject(QPainter* painter, const QRectF& rect, QTextDocument* document, int position,
                  const QTextFormat& format) override;

 private:
  /// The uses of an image with the same name and stated size share a picture.
  using Key = std::tuple<QString, qreal, qreal>;
  struct Entry {
    std::unique_ptr<Picture> picture;
    QSizeF stated;
    std::vector<int> positions;
    QRectF drawn;  // Since it was last updated.
    bool needsLayout = false;
  };

  explicit TextImages(QTextDocument& document);

  void takeOverLayout();
  Entry& entryFor(const QTextImageFormat& format);
  QImage addedResource(const QTextImageFormat& format) const;
  QSizeF ownSize(const QTextImageFormat& format);
  Frame frameOf(const Entry& entry, qreal ratio) const;
  void findImages();
  void sweep();
  void layOutChanged();

  QTextDocument& document_;
  LoaderRef loader_;
  MakeRequest makeRequest_;
  TextViewport* viewport_ = nullptr;
  std::map<Key, Entry> entries_;
  bool hasTextChanged_ = true;
  QTimer sweep_;
};

}  // namespace triptych::qt::detail

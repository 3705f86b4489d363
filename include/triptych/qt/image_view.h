#pragma once

#include <QFrame>
#include <QIcon>
#include <chrono>
#include <concepts>
#include <memory>

#include "triptych/qt/gui.h"

namespace triptych::qt {

/// A widget that shows an image from a URL.
///
///     auto* avatar = new triptych::qt::ImageView(loader, this);
///     avatar->setSource(url);
///
/// It waits until it is laid out and shown, and loads at its size in device pixels. It loads again,
/// in steps, when it grows, shrinks to half or changes screen. While it is hidden it neither loads
/// nor plays. In a scroll area it loads within a page of the viewport. Over two pages away it gives
/// up its pixels, and is `Loading` again. Its size hint is 128 by 128 or the request's size, unless
/// it adjusts to the image. It may outlive the loader.
class TRIPTYCH_API ImageView : public QFrame {
  Q_OBJECT

 public:
  enum class Status { Null, Ready, Loading, Error };
  Q_ENUM(Status)

  explicit ImageView(ImageLoader& loader, QWidget* parent = nullptr);
  /// For a widget that is promoted in Designer. Call `setLoader` before it is shown.
  explicit ImageView(QWidget* parent = nullptr);
  ~ImageView() override;

  void setLoader(ImageLoader& loader);

  /// An empty URL clears it. For `file:` and `qrc:`, pass `allowLocal(url)`.
  void setSource(const QUrl& url);
  /// A size in the request is in logical pixels, and takes the place of the view's.
  void setSource(const Request& request);
  /// A template only so that a literal always means the other overloads.
  template <std::same_as<QString> Text>
  void setSource(const Text& url) {
    url.isEmpty() ? setSource(QUrl()) : setSource(Request(url));
  }

  /// Default: the request's, which is `Fit::Contain` unless it says otherwise. A smaller image is
  /// enlarged.
  void setFit(Fit fit);
  /// These stand in where the request has none. A placeholder fills the view.
  void setPlaceholder(const QImage& image);
  void setErrorImage(const QImage& image);
  /// In place of those: an icon in the middle, of up to 64 by 64 and never enlarged.
  void setPlaceholderIcon(const QIcon& icon);
  void setErrorIcon(const QIcon& icon);
  /// Whether it takes the image's shape, as soon as that is known: its size hint is the image's
  /// size, within any size of the request's, and its height follows its width. Default: no.
  void setAdjustsToImage(bool adjusts);
  /// In logical pixels. Half of the shorter side, or more, makes a square a circle. Default: 0.
  void setCornerRadius(qreal radius);
  /// An image from memory never fades in. Default: 150 ms.
  void setFadeDuration(std::chrono::milliseconds duration);
  /// Whether the picture stays until that of a new source is ready or has failed, and then fades
  /// into it. Default: no, since a view that is reused for another item would show the wrong one.
  void setCrossfade(bool crossfade);
  /// Whether animations play. Default: they do.
  void setPlaying(bool playing);

  Status status() const;
  /// Empty unless the status is `Error`.
  QString errorString() const;
  /// What has loaded, in device pixels, or null.
  QImage image() const;

  QSize sizeHint() const override;
  QSize minimumSizeHint() const override;
  bool hasHeightForWidth() const override;
  int heightForWidth(int width) const override;

 Q_SIGNALS:
  void statusChanged(triptych::qt::ImageView::Status status);
  /// `total` is -1 if the server has not said.
  void progressChanged(qint64 received, qint64 total);

 protected:
  bool event(QEvent* event) override;
  void paintEvent(QPaintEvent* event) override;

 private:
  class Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace triptych::qt

#pragma once

#include <QImage>
#include <QObject>
#include <QString>
#include <QUrl>
#include <memory>

#include "triptych/export.h"
#include "triptych/image_loader.h"

namespace triptych::qt {

/// A read-only image that shares the bitmap's pixels and keeps them alive. Null for null.
/// `PixelFormat::BgraPremultiplied` is what Qt paints without converting. Thread-safe.
TRIPTYCH_API QImage toQImage(BitmapPtr bitmap);
/// A copy, as `PixelFormat::BgraPremultiplied`. Null for null. Thread-safe.
TRIPTYCH_API BitmapPtr toBitmap(const QImage& image);

/// A request that may also read a `file:` or `qrc:` URL, or a path such as ":/logo.png". Use it
/// only for URLs that you trust: no other way to give a URL reaches a file. Thread-safe.
TRIPTYCH_API Request allowLocal(const QUrl& url);
TRIPTYCH_API Request allowLocal(const QString& urlOrPath);

/// Runs callbacks on the GUI thread. Thread-safe.
TRIPTYCH_API std::shared_ptr<Executor> guiExecutor();

/// Calls back on the GUI thread, unless `context`, which lives there, is destroyed first; that
/// cancels the load. The request's size is in device pixels.
TRIPTYCH_API LoadHandle load(ImageLoader& loader, Request request, QObject* context,
                             ImageCallback callback);

namespace detail {
/// Asks Qt for a URL's proxy.
TRIPTYCH_API ProxySource proxySource();
}  // namespace detail

}  // namespace triptych::qt

// With these, a QUrl or a QString is a `Request`, and a QImage a placeholder or an error image.
// Such a request follows Qt's proxy, as does whatever a function or a view of this adapter loads.

template <>
struct triptych::Adapter<QUrl> {
  static std::string toUrl(const QUrl& url) { return url.toEncoded().toStdString(); }
  static ProxySource defaultProxy() { return qt::detail::proxySource(); }
};

template <>
struct triptych::Adapter<QString> {
  static std::string toUrl(const QString& url) { return url.toStdString(); }
  static ProxySource defaultProxy() { return qt::detail::proxySource(); }
};

template <class Left, class Right>
struct triptych::Adapter<QStringBuilder<Left, Right>> : Adapter<QString> {};

template <>
struct triptych::Adapter<QImage> {
  static BitmapPtr toBitmap(const QImage& image) { return qt::toBitmap(image); }
};

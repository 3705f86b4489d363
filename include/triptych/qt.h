#pragma once

#include <memory>

#include "triptych/export.h"
#include "triptych/image_loader.h"

class QImage;
class QLabel;
class QObject;
class QQuickAsyncImageProvider;

// The Qt 6 adapter: link `triptych::qt`. It needs a QGuiApplication or QApplication.
namespace triptych::qt {

/// A read-only image that shares the bitmap's pixels and keeps them alive. Null for null.
/// `PixelFormat::BgraPremultiplied` is what Qt paints without converting. Thread-safe.
TRIPTYCH_API QImage toQImage(BitmapPtr bitmap);

/// Runs callbacks on the GUI thread. Thread-safe.
TRIPTYCH_API std::shared_ptr<Executor> guiExecutor();

/// Shows the placeholder, any previews, and then the image or the error image in `label`, in place
/// of its previous load. Unless the request has a size, the image is fitted to the label as it is
/// now, times its pixel ratio. Destroying the label cancels the load. Call it on the GUI thread.
///
///     triptych::qt::load(loader, url, ui->avatar);
TRIPTYCH_API LoadHandle load(ImageLoader& loader, Request request, QLabel* label);

/// Calls back on the GUI thread, unless `context`, which lives there, is destroyed first; that
/// cancels the load. Call it on the GUI thread.
TRIPTYCH_API LoadHandle load(ImageLoader& loader, Request request, QObject* context,
                             ImageCallback callback);

/// For QML's `Image`, which can set `sourceSize`. The QML engine takes ownership of the provider,
/// and the loader must outlive that engine.
///
///     engine.addImageProvider("triptych", triptych::qt::makeImageProvider(loader));
///     Image { source: "image://triptych/" + encodeURIComponent(url) }
[[nodiscard]] TRIPTYCH_API QQuickAsyncImageProvider* makeImageProvider(ImageLoader& loader);

}  // namespace triptych::qt

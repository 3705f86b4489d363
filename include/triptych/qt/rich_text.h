#pragma once

#include "triptych/qt/make_request.h"

QT_BEGIN_NAMESPACE
class QTextDocument;
class QTextEdit;
QT_END_NAMESPACE

namespace triptych::qt {

/// Shows the images in the HTML or Markdown of a `QTextEdit` or `QTextBrowser`. Call it before you
/// set the text. It is in `triptych::qt_widgets`.
///
///     triptych::qt::showImages(loader, ui->article);
///     ui->article->setHtml(html);
///
/// Images are fitted to the width, load as they come near the view, and are cancelled when they
/// leave the text. The reader's place is kept as they arrive, and the text itself is not changed.
/// A relative URL goes by the document's `baseUrl`. What you add with `addResource` is still shown.
///
/// From then on no image, style sheet or background in the text reaches a file, or the widget's
/// `loadResource`, unless `makeRequest` says so. For that, the document gets a new parent, a child
/// of its old one. A second call replaces the first. The widget may outlive the loader. Throws
/// `std::invalid_argument` if it is null.
TRIPTYCH_API void showImages(ImageLoader& loader, QTextEdit* edit, MakeRequest makeRequest = {});

/// The same for a document that you draw yourself. Images load as they are drawn, and those at its
/// top at once. Its layout's `update` and `documentSizeChanged` say when to draw again.
TRIPTYCH_API void showImages(ImageLoader& loader, QTextDocument* document,
                             MakeRequest makeRequest = {});

}  // namespace triptych::qt

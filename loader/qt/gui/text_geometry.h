#pragma once

#include <QTextDocument>
#include <QTextFormat>
#include <vector>

// Where the images of a text document are, and how large they may be.
namespace triptych::qt::detail {

struct TextImagePlace {
  int position = 0;
  QTextImageFormat format;
};

/// In the order of the text.
std::vector<TextImagePlace> imagesIn(const QTextDocument& document);

/// The line that holds this position, in the document's coordinates. It lays out the text so far.
QRectF lineAt(const QTextDocument& document, int position);

/// Its `width` and `height`, with 0 for one that it lacks.
QSizeF statedSizeOf(const QTextImageFormat& format);

/// The size for an image at this position: as stated, or else its own, within the width there.
QSizeF fittedSize(QSizeF stated, QSizeF own, const QTextDocument& document, int position);

/// Lays out the text round a position again, with no signal that the text has changed.
void layOutAgain(QTextDocument& document, int position, int length = 1);

}  // namespace triptych::qt::detail

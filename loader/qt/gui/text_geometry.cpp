#include "loader/qt/gui/text_geometry.h"

#include <QAbstractTextDocumentLayout>
#include <QTextBlock>

#include <QTextList>
#include <QTextTable>

namespace triptych::qt::detail {
namespace {

// Qt lays out in 26 bits, and the sizes are a stranger's.
constexpr qreal kLongestInText = 1 << 15;

struct ProtectedLayout : QAbstractTextDocumentLayout {
  using QAbstractTextDocumentLayout::documentChanged;
};

/// A table's columns get their widths from their content, so each is taken to have an equal share.
qreal widthInside(const QTextFrame& frame, qreal page, int position) {
  const qreal outer =
      frame.parentFrame() != nullptr ? widthInside(*frame.parentFrame(), page, position) : page;
  const QTextFrameFormat format = frame.frameFormat();
  const qreal width =
      outer - format.leftMargin() - format.rightMargin() - 2 * (format.padding() + format.border());
  const auto* table = qobject_cast<const QTextTable*>(&frame);
  if (table == nullptr || !table->cellAt(position).isValid()) return width;
  const QTextTableFormat cells = table->format();
  const qreal gap = cells.cellSpacing() + 2 * (cells.cellPadding() + cells.border());
  return (width - cells.cellSpacing()) * table->cellAt(position).columnSpan() / table->columns() -
         gap;
}

// With no QTextCursor, which would lay out the line that is being laid out.
qreal widthAt(const QTextDocument& document, int position) {
  if (document.textWidth() <= 0) return kLongestInText;
  const QTextBlockFormat block = document.findBlock(position).blockFormat();
  const QTextList* list = document.findBlock(position).textList();
  const int indents = block.indent() + (list != nullptr ? list->format().indent() : 0);
  return widthInside(*document.frameAt(position), document.textWidth(), position) -
         block.leftMargin() - block.rightMargin() - std::max(0.0, block.textIndent()) -
         indents * document.indentWidth();
}

}  // namespace

std::vector<TextImagePlace> imagesIn(const QTextDocument& document) {
  std::vector<TextImagePlace> images;
  for (QTextBlock block = document.begin(); block.isValid(); block = block.next()) {
    for (auto next = block.begin(); !next.atEnd(); ++next) {
      const QTextFragment fragment = next.fragment();
      if (!fragment.charFormat().isImageFormat()) continue;
      // Equal images that stand side by side are one fragment.
      for (int offset = 0; offset < fragment.length(); ++offset)
        images.push_back({fragment.position() + offset, fragment.charFormat().toImageFormat()});
    }
  }
  return images;
}

QRectF lineAt(const QTextDocument& document, int position) {
  const QTextBlock block = document.findBlock(position);
  if (!block.isValid()) return {};
  const QRectF whole = document.documentLayout()->blockBoundingRect(block);
  const QTextLine line = block.layout()->lineForTextPosition(position - block.position());
  return line.isValid() ? QRectF(whole.x(), whole.y() + line.y(), whole.width(), line.height())
                        : whole;
}

QSizeF statedSizeOf(const QTextImageFormat& format) {
  const auto side = [](qreal length) { return length > 0 ? std::min(length, kLongestInText) : 0; };
  return {side(format.width()), side(format.height())};
}

QSizeF fittedSize(QSizeF stated, QSizeF own, const QTextDocument& document, int position) {
  constexpr qreal kLeastWidth = 16;
  const auto open = [](qreal length) { return length > 0 ? length : kLongestInText; };
  QSizeF size = stated;
  if (stated.isEmpty())
    size = stated.isNull()
               ? own
               : own.scaled(open(stated.width()), open(stated.height()), Qt::KeepAspectRatio);
  const QSizeF most(std::max(kLeastWidth, std::floor(widthAt(document, position))), kLongestInText);
  return size.scaled(size.boundedTo(most), Qt::KeepAspectRatio).toSize().expandedTo({1, 1});
}

void layOutAgain(QTextDocument& document, int position, int length) {
  (document.documentLayout()->*&ProtectedLayout::documentChanged)(position, length, length);
}

}  // namespace triptych::qt::detail

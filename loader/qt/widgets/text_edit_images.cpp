#include <QEvent>
#include <QPointer>
#include <QScrollBar>
#include <QTextEdit>

#include "loader/qt/gui/text_images.h"
#include "loader/qt/widgets/object_type.h"
#include "triptych/qt/rich_text.h"

namespace triptych::qt {
namespace {

/// Tells the images of an editor's document what is in view, and keeps the reader's place. The
/// editor owns this.
class TextEditImages : public QObject, public detail::TextViewport {
 public:
  TextEditImages(QTextEdit& edit, ImageLoader& loader, MakeRequest makeRequest)
      : QObject(&edit), edit_(edit), loader_(loader), makeRequest_(std::move(makeRequest)) {
    edit.viewport()->installEventFilter(this);
    connect(&edit, &QTextEdit::textChanged, this, [this] { followDocument(); });
    followDocument();
  }
  ~TextEditImages() override {
    if (images_) images_->forgetViewport(*this);
  }

 private:
  // An editor does not say when it is given another.
  void followDocument() {
    if (images_ && &images_->document() == edit_.document()) return;
    if (images_) images_->forgetViewport(*this);
    images_ = &detail::TextImages::attach(*edit_.document(), loader_, makeRequest_, this);
  }

  bool eventFilter(QObject* /*watched*/, QEvent* event) override {
    const QEvent::Type type = event->type();
    if (type != QEvent::Paint && type != QEvent::Show) return false;
    followDocument();
    const auto now = std::pair(visibleRect(), devicePixelRatio());
    if (std::exchange(lastSeen_, now) != now || type == QEvent::Show) images_->scheduleSweep();
    return false;
  }

  std::optional<QRectF> visibleRect() const override {
    if (!edit_.isVisible()) return std::nullopt;
    const QScrollBar& across = *edit_.horizontalScrollBar();
    const int x = edit_.isRightToLeft() ? across.maximum() - across.value() : across.value();
    return QRect({x, edit_.verticalScrollBar()->value()}, edit_.viewport()->size());
  }

  qreal devicePixelRatio() const override { return edit_.devicePixelRatio(); }

  void keepPlaceDuring(const std::function<void()>& change) override {
    QScrollBar& bar = *edit_.verticalScrollBar();
    if (bar.value() == 0) return change();
    const bool isAtEnd = bar.value() == bar.maximum();
    // The first line that starts in view.
    QTextCursor anchor = edit_.cursorForPosition({0, 0});
    if (edit_.cursorRect(anchor).top() < 0) anchor.movePosition(QTextCursor::Down);
    const int top = edit_.cursorRect(anchor).top();
    change();
    bar.setValue(isAtEnd ? bar.maximum() : bar.value() + edit_.cursorRect(anchor).top() - top);
  }

  QTextEdit& edit_;
  const detail::LoaderRef loader_;
  const MakeRequest makeRequest_;
  QPointer<detail::TextImages> images_;
  std::pair<std::optional<QRectF>, qreal> lastSeen_;
};

}  // namespace

void showImages(ImageLoader& loader, QTextEdit* edit, MakeRequest makeRequest) {
  if (edit == nullptr) throw std::invalid_argument("the editor is null");
  for (QObject* child : QObjectList(edit->children()))
    delete detail::exactly<TextEditImages>(child);
  new TextEditImages(*edit, loader, std::move(makeRequest));
}

}  // namespace triptych::qt

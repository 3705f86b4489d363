#include "loader/qt/widgets/label_content.h"

#include <QPainter>

namespace triptych::qt::detail {

LabelContent::Content LabelContent::Content::of(const QLabel& label) {
  return {label.text(), label.pixmap(), label.picture(), label.movie()};
}

bool LabelContent::Content::operator==(const Content& other) const {
  const bool haveSamePixmap =
      pixmap.isNull() ? other.pixmap.isNull() : pixmap.cacheKey() == other.pixmap.cacheKey();
  return text == other.text && haveSamePixmap && picture.size() == other.picture.size() &&
         movie == other.movie;
}

LabelContent::LabelContent(QLabel& label) : label_(label), own_(Content::of(label)), left_(own_) {
  // Qt ignores a pixmap that it is already showing, so we show another.
  if (!own_.pixmap.isNull()) own_.pixmap = own_.pixmap.copy();
}

bool LabelContent::hasOwn() const { return own_ != Content(); }

void LabelContent::noteShown(bool isBlank) {
  showsBlank_ = isBlank;
  left_ = Content::of(label_);
}

void LabelContent::show(const QPixmap& pixmap) {
#if QT_CONFIG(accessibility)
  if (!own_.text.isEmpty() && label_.accessibleName().isEmpty()) {
    label_.setAccessibleName(own_.text);
    hasNamedIt_ = true;
  }
#endif
  label_.setPixmap(pixmap);
  noteShown(false);
}

void LabelContent::showBlank(QSize size) {
  if (showsBlank_ && left_.picture.boundingRect().size() == size) return;
  QPicture blank;
  QPainter(&blank).fillRect(0, 0, 1, 1, Qt::transparent);
  blank.setBoundingRect({{}, size});
  label_.setPicture(blank);
  noteShown(true);
}

void LabelContent::showOwn() {
  const QFontMetrics font = label_.fontMetrics();
  if (!hasOwn()) return showBlank({font.averageCharWidth(), font.lineSpacing()});
  if (left_ == own_) return;
  if (!own_.text.isEmpty()) label_.setText(own_.text);
  if (!own_.pixmap.isNull()) label_.setPixmap(own_.pixmap);
  if (!own_.picture.isNull()) label_.setPicture(own_.picture);
  if (own_.movie) label_.setMovie(own_.movie);
  noteShown(false);
}

void LabelContent::giveBack() {
  const bool isOurs = isStillOurs();
  if (isOurs && showsBlank_) {
    hasOwn() ? showOwn() : label_.clear();
    noteShown(false);
  }
#if QT_CONFIG(accessibility)
  if (!isOurs && std::exchange(hasNamedIt_, false) && label_.accessibleName() == own_.text)
    label_.setAccessibleName({});
#endif
}

}  // namespace triptych::qt::detail

#include "loader/qt/widgets/label_layout.h"

#include <QScreen>

#include "loader/qt/widgets/scrolling.h"

namespace triptych::qt::detail {
namespace {

constexpr int kLabelSide = 128;

}  // namespace

QSize LabelLayout::area() const {
  const int margin = label_.margin();
  return label_.contentsRect().adjusted(margin, margin, -margin, -margin).size();
}

void LabelLayout::examine(bool isSizeAskedFor) {
  reset();
  hasExamined_ = true;
  if (!isManaged(label_)) {
    // The program may have given the label and the request the same size.
    const bool mayBeChance = isSizeAskedFor && label_.testAttribute(Qt::WA_Resized);
    if (label_.size() == label_.sizeHint() && !mayBeChance)
      across_.rule = down_.rule = Side::Rule::FollowsPixmap;
    return;
  }
  const Scrolling scrolling = scrollingOf(label_);
  const QWidget& window = *label_.window();
  // A splitter, and a window that was given no size, went by the label as it was when empty.
  const bool wentByHints = label_.parent()->inherits("QSplitter") ||
                           window.size().boundedTo(window.sizeHint()) == window.size();
  const auto ruleFor = [&](Qt::Orientation direction, int (QSize::*side)() const) {
    const int length = (label_.size().*side)();
    if (length >= (label_.maximumSize().*side)()) return Side::Rule::Given;
    if (scrolling.directions.testFlag(direction) && (label_.minimumSize().*side)() == 0)
      return Side::Rule::Scrolls;
    const bool follows =
        length <= (label_.sizeHint().*side)() || (wentByHints && length < kLabelSide);
    return follows ? Side::Rule::FollowsPixmap : Side::Rule::Given;
  };
  across_.rule = ruleFor(Qt::Horizontal, &QSize::width);
  down_.rule = ruleFor(Qt::Vertical, &QSize::height);
}

Size LabelLayout::box() const {
  using enum Side::Rule;
  if (!hasExamined_ && !label_.testAttribute(Qt::WA_Resized)) return {kLabelSide, kLabelSide};
  const Scrolling scrolling = scrollingOf(label_);
  const QSize given = area(), room = scrolling.room;
  const QSize outer = label_.isWindow() ? label_.screen()->size() : label_.window()->size();
  const QSize most = label_.maximumSize() - (label_.size() - given);
  const auto length = [&](const Side& own, const Side& other, int (QSize::*side)() const) {
    if (own.rule == Given)
      return std::max(1,
                      (given.*side)() - (other.rule == Scrolls ? (scrolling.forBars.*side)() : 0));
    int wanted = std::max(kLabelSide, (outer.*side)() / 2);
    if (own.rule == Scrolls) wanted = other.rule == Scrolls ? (room.*side)() : Request::kAny;
    if (own.rule == FollowsPixmap && other.rule == FollowsPixmap && isManaged(label_))
      wanted = kLabelSide;
    if ((label_.maximumSize().*side)() < QWIDGETSIZE_MAX) wanted = std::min(wanted, (most.*side)());
    return std::max(1, std::min(wanted, own.cap));
  };
  return {length(across_, down_, &QSize::width), length(down_, across_, &QSize::height)};
}

std::optional<QSize> LabelLayout::roomToKeep(std::optional<Size> ownBox) const {
  const Scrolling scrolling = scrollingOf(label_);
  if (!scrolling.directions) {
    if (!ownBox || std::max(ownBox->width, ownBox->height) == Request::kAny) return std::nullopt;
    return QSize(ownBox->width, ownBox->height);
  }
  const auto side = [&](Qt::Orientation direction, int asked, int room) {
    if (!scrolling.directions.testFlag(direction)) return 1;
    return asked == Request::kAny ? kLabelSide : std::max(1, std::min(asked, room));
  };
  const Size asked = ownBox.value_or(Size{kLabelSide, kLabelSide});
  return QSize(side(Qt::Horizontal, asked.width, scrolling.room.width()),
               side(Qt::Vertical, asked.height, scrolling.room.height()));
}

void LabelLayout::noteShown(QSize size, bool wasAskedFor) {
  if (std::exchange(shown_, size) == size) return;
  const auto minimum = [](const Side& side, int length) {
    if (side.rule == Side::Rule::Scrolls) return 0;  // That leaves it to the pixmap.
    return side.rule == Side::Rule::Given ? 1 : std::min(length, kLabelSide);
  };
  if (hasExamined_ && !wasAskedFor)
    setMinimum({minimum(across_, size.width()), minimum(down_, size.height())});
  growToSizeHint(label_, across_.rule == Side::Rule::FollowsPixmap);
}

void LabelLayout::noteSettled() {
  const bool isSameWindow = std::exchange(windowSize_, label_.window()->size()) == windowSize_;
  const auto limit = [&](Side& side, int has, int shown) {
    if (!isSameWindow) side.cap = Request::kAny;
    if (side.rule == Side::Rule::FollowsPixmap && has < shown) side.cap = has;
  };
  limit(across_, area().width(), shown_.width());
  limit(down_, area().height(), shown_.height());
}

// A minimum that the program has set stays.
void LabelLayout::setMinimum(QSize size) {
  if (label_.minimumWidth() == across_.minimum)
    label_.setMinimumWidth(across_.minimum = std::min(size.width(), label_.maximumWidth()));
  if (label_.minimumHeight() == down_.minimum)
    label_.setMinimumHeight(down_.minimum = std::min(size.height(), label_.maximumHeight()));
}

void LabelLayout::reset() {
  if (hasExamined_) setMinimum({0, 0});
  hasExamined_ = false;
  across_ = down_ = {};
  shown_ = {};
}

}  // namespace triptych::qt::detail

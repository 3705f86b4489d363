#include "loader/qt/widgets/view_hints.h"

#include "triptych/request.h"

namespace triptych::qt::detail {
namespace {

constexpr int kUsualSide = 128, kLeastSide = 32;

int inProportion(int length, int numerator, int denominator) {
  return qRound(std::clamp<double>(1.0 * length * numerator / denominator, 1, QWIDGETSIZE_MAX));
}

QSize shrunkInto(QSize shape, QSize limit) {
  return shape.scaled(shape.boundedTo(limit), Qt::KeepAspectRatio).expandedTo({1, 1});
}

}  // namespace

QSize ViewHints::preferred() const {
  const Size asked = box.value_or(Size{kUsualSide, kUsualSide});
  if (adjusts && !shape.isEmpty()) {
    if (box) return shrunkInto(shape, {asked.width, asked.height});
    if (isInStrip())
      return {
          inProportion(area.height() - scrolling.forBars.height(), shape.width(), shape.height()),
          kUsualSide};
    const bool scrollsBothWays = scrolling.directions.testFlag(Qt::Horizontal);
    return scrollsBothWays ? shrunkInto(shape, scrolling.room) : shape;
  }
  const int shorter = std::min({asked.width, asked.height, QWIDGETSIZE_MAX});
  const auto side = [shorter](int length) { return length == Request::kAny ? shorter : length; };
  return {side(asked.width), side(asked.height)};
}

// A window must be able to shrink, and yet a greedy neighbour must not leave the view nothing.
QSize ViewHints::minimum() const {
  const QSize wanted = preferred();
  const int least = box || (scrolling.directions && !isInStrip()) ? kUsualSide : kLeastSide;
  QSize size = wanted.boundedTo({least, least});
  if (scrolling.directions.testFlag(Qt::Horizontal)) size.setWidth(wanted.width());
  if (scrolling.directions.testFlag(Qt::Vertical)) size.setHeight(wanted.height());
  if (hasHeightForWidth()) size.setHeight(std::min(heightForWidth(size.width()), size.height()));
  return size;
}

int ViewHints::heightForWidth(int width) const {
  const QSize wanted = preferred();
  if (shape.isEmpty()) return wanted.height();
  return inProportion(box ? std::min(width, wanted.width()) : width, shape.height(), shape.width());
}

Size ViewHints::boxToLoad() const {
  if (box) return *box;
  const bool awaitsShape = adjusts && shape.isEmpty();
  return {awaitsShape && isInStrip() ? Request::kAny : area.width(),
          awaitsShape && !isInStrip() ? Request::kAny : area.height()};
}

}  // namespace triptych::qt::detail

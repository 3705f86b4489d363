#pragma once

#include <QLabel>

#include "triptych/request.h"

namespace triptych::qt::detail {

/// How large a label's image is to be when the request does not say. A layout goes by the label's
/// pixmap, so this works out which sides the layout gives and which follow the pixmap, and sets the
/// label's minimum size so that it can neither collapse nor hold its window open.
class LabelLayout {
 public:
  explicit LabelLayout(QLabel& label) : label_(label) {}

  bool hasExamined() const { return hasExamined_; }
  /// Call once it has been laid out.
  void examine(bool isSizeAskedFor);
  /// In logical pixels. A side may be `Request::kAny`.
  Size box() const;
  /// The room to keep for an image of unknown shape: in a scroll area, so that few labels are near
  /// the viewport, and elsewhere the request's box, for a parent that asks for the size only once.
  std::optional<QSize> roomToKeep(std::optional<Size> ownBox) const;

  /// Call after giving the label content of this size. If that was asked for, the label is left to
  /// behave as with any pixmap.
  void noteShown(QSize size, bool wasAskedFor);
  /// Call when the layouts have settled, to learn whether the content got its room.
  void noteSettled();
  /// Undoes what it has done to the label.
  void reset();

 private:
  struct Side {
    enum class Rule { Given, FollowsPixmap, Scrolls };

    Rule rule = Rule::Given;
    int minimum = 0;          // That we have set.
    int cap = Request::kAny;  // The layout has no more, while the window keeps its size.
  };

  QSize area() const;
  void setMinimum(QSize size);

  QLabel& label_;
  bool hasExamined_ = false;
  Side across_, down_;
  QSize shown_, windowSize_;
};

}  // namespace triptych::qt::detail

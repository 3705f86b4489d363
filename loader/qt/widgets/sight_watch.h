#pragma once

#include <QWidget>
#include <functional>

#include "loader/qt/gui/picture.h"

namespace triptych::qt::detail {

/// Tells a view where it is, once the layouts have settled after any change to it or its ancestors.
class SightWatch : public QObject {
 public:
  /// `onChanged` may destroy the watch.
  SightWatch(QWidget& widget, std::function<void(Sight)> onChanged);

  /// Has it call back even if nothing has changed.
  void check();
  /// Whether a check is to come, and the widget's parent has yet to be given the room that it
  /// needs.
  bool isSqueezedForNow() const;

 private:
  class Scheduler;

  /// All that a view's frame may depend on.
  struct Situation {
    Sight sight = Sight::Hidden;
    QSize size, windowSize;

    bool operator==(const Situation&) const = default;
  };

  QWidget& widget_;
  const std::function<void(Sight)> onChanged_;
  std::optional<Situation> reported_;
};

}  // namespace triptych::qt::detail

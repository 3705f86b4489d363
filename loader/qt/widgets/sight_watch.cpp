#include "loader/qt/widgets/sight_watch.h"

#include <QAbstractScrollArea>
#include <QCoreApplication>
#include <QLayout>
#include <QPointer>

namespace triptych::qt::detail {
namespace {

Sight sightOf(const QWidget& widget) {
  if (!widget.isVisible()) return Sight::Hidden;
  Sight sight = Sight::InSight;
  QRect rect = widget.rect();
  for (const QWidget* child = &widget; !child->isWindow(); child = child->parentWidget()) {
    const QWidget& parent = *child->parentWidget();
    rect.translate(child->pos());
    const auto* area = qobject_cast<const QAbstractScrollArea*>(parent.parentWidget());
    const bool scrolls = area != nullptr && area->viewport() == &parent;
    const Sight here = sightWithin(rect, parent.rect());
    sight = std::max(sight, scrolls ? here : std::min(here, Sight::Near));
  }
  return sight;
}

}  // namespace

/// One for all watches, so that an ancestor of a thousand views has one event filter.
class SightWatch::Scheduler : public QObject {
 public:
  static Scheduler& instance() {
    static QPointer<Scheduler> scheduler;
    if (!scheduler) scheduler = new Scheduler(QCoreApplication::instance());
    return *scheduler;
  }

  void add(SightWatch& watch) { watches_.emplace_back(&watch); }
  void schedule() {
    if (!timer_.isActive()) timer_.start(0, this);
  }

 private:
  using QObject::QObject;

  bool eventFilter(QObject* watched, QEvent* event) override {
    switch (event->type()) {
      case QEvent::Move:
        if (!static_cast<QWidget*>(watched)->isWindow()) schedule();
        break;
      case QEvent::ParentChange: hasNewAncestors_ = true; [[fallthrough]];
      case QEvent::Resize:
      case QEvent::Show:
      case QEvent::Hide: schedule(); break;
      case QEvent::LayoutRequest: hasLaidOut_ = true; break;
      default: break;
    }
    return false;
  }

  void timerEvent(QTimerEvent* /*event*/) override {
    watchAncestors();
    finishLayouts();
    timer_.stop();
    std::erase(watches_, nullptr);
    std::vector<std::pair<QPointer<SightWatch>, Sight>> changed;
    for (const QPointer<SightWatch>& watch : watches_) {
      const QWidget& widget = watch->widget_;
      const Situation now{sightOf(widget), widget.size(), widget.window()->size()};
      if (std::exchange(watch->reported_, now) != now) changed.emplace_back(watch, now.sight);
    }
    for (const bool isInSight : {true, false}) {
      for (const auto& [watch, sight] : changed) {
        if (watch && isInSight == (sight == Sight::InSight))
          std::function(watch->onChanged_)(sight);
      }
    }
  }

  void watchAncestors() {
    const bool all = std::exchange(hasNewAncestors_, false);
    for (const QPointer<SightWatch>& watch : watches_) {
      if (!watch || (watch->reported_ && !all)) continue;
      for (QWidget* one = &watch->widget_; one != nullptr;
           one = one->isWindow() ? nullptr : one->parentWidget())
        one->installEventFilter(this);
    }
  }

  // Each level of nesting asks the next, and until the last has answered all views are in a heap.
  void finishLayouts() {
    constexpr int kMostLevels = 16;
    hasLaidOut_ = true;
    for (int level = 0; level < kMostLevels && std::exchange(hasLaidOut_, false); ++level)
      QCoreApplication::sendPostedEvents(nullptr, QEvent::LayoutRequest);
  }

  std::vector<QPointer<SightWatch>> watches_;
  QBasicTimer timer_;
  bool hasNewAncestors_ = false, hasLaidOut_ = false;
};

SightWatch::SightWatch(QWidget& widget, std::function<void(Sight)> onChanged)
    : widget_(widget), onChanged_(std::move(onChanged)) {
  Scheduler::instance().add(*this);
  check();
}

void SightWatch::check() {
  reported_.reset();
  Scheduler::instance().schedule();
}

bool SightWatch::isSqueezedForNow() const {
  if (reported_) return false;
  for (const QWidget* one = &widget_; !one->isWindow(); one = one->parentWidget()) {
    const QLayout* layout = one->layout();
    if (layout != nullptr && one->size().expandedTo(layout->minimumSize()) != one->size())
      return true;
  }
  return false;
}

}  // namespace triptych::qt::detail

#include "loader/qt/widgets/combo_icon.h"

#include <QAbstractItemView>
#include <QEvent>
#include <QStylePainter>
#include <typeinfo>

#include "loader/qt/widgets/object_type.h"

namespace triptych::qt::detail {
namespace {

struct ProtectedCombo : QComboBox {
  using QComboBox::initStyleOption;
};

}  // namespace

// A subclass may have its own way to paint.
std::unique_ptr<ComboIcon> ComboIcon::makeFor(const QAbstractItemView& view,
                                              const LoaderRef& loader,
                                              const ItemRequests& requests) {
  auto* combo = exactly<QComboBox>(view.window()->parentWidget());
  if (combo == nullptr || combo->view() != &view) return nullptr;
  return std::make_unique<ComboIcon>(*combo, loader, requests);
}

ComboIcon::ComboIcon(QComboBox& combo, LoaderRef loader, const ItemRequests& requests)
    : combo_(combo), loader_(std::move(loader)), requests_(requests) {
  combo.installEventFilter(this);
  if (combo.isVisible()) makeRoom();
  combo.update();
}

void ComboIcon::reload() {
  if (cell_) cell_->noteReload();
  combo_.update();
}

bool ComboIcon::eventFilter(QObject* /*watched*/, QEvent* event) {
  if (event->type() == QEvent::Show) makeRoom();
  if (event->type() == QEvent::Hide) cell_.reset();
  return event->type() == QEvent::Paint && !combo_.isEditable() && paint();
}

// Its size hint counts only the icons that are in the model.
void ComboIcon::makeRoom() {
  if (combo_.isEditable() || !combo_.minimumSize().isNull() || !combo_.itemIcon(0).isNull()) return;
  constexpr int kGap = 4;
  const QSize hint = combo_.minimumSizeHint(), icon = combo_.iconSize();
  const QSize needed(hint.width() + icon.width() + kGap,
                     std::max(hint.height(), icon.height() + 2 * kGap));
  combo_.setMinimumSize(needed.boundedTo(combo_.maximumSize()));
}

bool ComboIcon::paint() {
  const QModelIndex index =
      combo_.model()->index(combo_.currentIndex(), combo_.modelColumn(), combo_.rootModelIndex());
  const QUrl url = requests_.urlOf(index);
  if (cell_ && (cell_->item != index || cell_->url != url)) cell_.reset();
  if (url.isEmpty()) return false;
  if (!cell_) cell_.emplace(index, url, loader_, Picture::Hooks{[this] { combo_.update(); }});
  if (cell_->needsRequest()) cell_->setRequest(requests_.requestFor(index));
  Picture& picture = cell_->picture;
  const Frame frame =
      frameFor(picture.request().value(), combo_.iconSize(), combo_.devicePixelRatio());
  picture.showIn(frame);
  picture.notePainted();

  QStyleOptionComboBox option;
  (combo_.*&ProtectedCombo::initStyleOption)(&option);
  if (!picture.layer().image.isNull() || option.currentIcon.isNull()) {
    option.currentIcon =
        paintToPixmap(picture.layers(), combo_.iconSize(), {frame.fit}, combo_.devicePixelRatio());
  }
  QStylePainter painter(&combo_);
  painter.setPen(combo_.palette().color(QPalette::Text));
  painter.drawComplexControl(QStyle::CC_ComboBox, option);
  painter.drawControl(QStyle::CE_ComboBoxLabel, option);
  return true;
}

}  // namespace triptych::qt::detail

#include "loader/qt/gui/resource_guard.h"

namespace triptych::qt::detail {

void ResourceGuard::protect(QTextDocument& document) {
  if (qobject_cast<ResourceGuard*>(document.parent()) != nullptr) return;
  auto* guard = new ResourceGuard(document.parent());
  document.setParent(guard);
  connect(&document, &QObject::destroyed, guard, [guard](QObject* dying) {
    dying->setParent(nullptr);
    delete guard;
  });
}

// NOLINTNEXTLINE(readability-convert-member-functions-to-static): Qt calls it by name.
QVariant ResourceGuard::loadResource(int /*type*/, const QUrl& /*name*/) { return false; }

}  // namespace triptych::qt::detail

#include <QtQml/qqmlmoduleregistration.h>

#include <mutex>

#include "loader/qt/quick/image_item.h"
#include "loader/qt/quick/qml_module.h"
#include "triptych/qt/quick.h"

namespace triptych::qt {
namespace detail {
namespace {

constexpr const char* kLoaderProperty = "_triptych_loader";

void registerTypes() {
  static std::once_flag once;
  std::call_once(once, [] {
    qmlRegisterTypesAndRevisions<ImageItem>("Triptych", 1);
    qmlRegisterModule("Triptych", 1, 0);
  });
}

// With this in the program, Qt does not load the module's plug-in, which is optional.
const QQmlModuleRegistration kRegistration("Triptych", registerTypes);

}  // namespace

LoaderRef loaderOf(const QQmlEngine& engine) {
  return engine.property(kLoaderProperty).value<LoaderRef>();
}

void setLoaderOf(QQmlEngine& engine, ImageLoader& loader) {
  engine.setProperty(kLoaderProperty, QVariant::fromValue(LoaderRef(loader)));
}

}  // namespace detail

void addQmlModule(ImageLoader& loader, QQmlEngine& engine) {
  detail::registerTypes();
  // So that no engine looks for the module's files, which would register it a second time.
  qmlProtectModule("Triptych", 1);
  detail::setLoaderOf(engine, loader);
}

}  // namespace triptych::qt

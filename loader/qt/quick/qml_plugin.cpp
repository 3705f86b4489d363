#include "loader/qt/quick/qml_plugin.h"

#include "loader/qt/quick/qml_module.h"

namespace triptych::qt::detail {

void QmlPlugin::initializeEngine(QQmlEngine* engine, const char* /*uri*/) {
  if (loaderOf(*engine).isSet()) return;
  auto* loader = new ImageLoader;
  setLoaderOf(*engine, *loader);
  connect(engine, &QObject::destroyed, [loader] { delete loader; });
}

}  // namespace triptych::qt::detail

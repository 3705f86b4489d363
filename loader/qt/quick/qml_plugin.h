#pragma once

#include <QQmlEngineExtensionPlugin>

namespace triptych::qt::detail {

/// The module for a program that does not link Triptych, such as Qt's `qml` or an editor's preview.
/// It gives each engine a loader with the default options.
class QmlPlugin : public QQmlEngineExtensionPlugin {
  Q_OBJECT
  Q_PLUGIN_METADATA(IID QQmlEngineExtensionInterface_iid)

 public:
  void initializeEngine(QQmlEngine* engine, const char* uri) override;
};

}  // namespace triptych::qt::detail

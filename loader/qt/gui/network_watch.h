#pragma once

#include <QObject>
#include <functional>

namespace triptych::qt::detail {

/// Calls `slot` each time that Qt says the network is back. It is never called on a system where Qt
/// cannot tell. Qt's plug-in for that is loaded by the first call.
QMetaObject::Connection whenNetworkIsBack(QObject& context, std::function<void()> slot);

}  // namespace triptych::qt::detail

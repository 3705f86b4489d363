#include "loader/qt/gui/network_watch.h"

#include <QNetworkInformation>

namespace triptych::qt::detail {

QMetaObject::Connection whenNetworkIsBack(QObject& context, std::function<void()> slot) {
  using Reachability = QNetworkInformation::Reachability;
  if (QNetworkInformation::instance() == nullptr &&
      !QNetworkInformation::loadBackendByFeatures(QNetworkInformation::Feature::Reachability))
    return {};
  return QObject::connect(QNetworkInformation::instance(),
                          &QNetworkInformation::reachabilityChanged, &context,
                          [slot = std::move(slot)](Reachability now) {
                            if (now > Reachability::Disconnected) slot();
                          });
}

}  // namespace triptych::qt::detail

// Linked with the tests of HTTP, this runs each of their loaders on a manager of its own.

#include <QCoreApplication>
#include <QNetworkAccessManager>
#include <QNetworkProxy>
#include <QSslConfiguration>
#include <QThread>

#include "tests/support/network_under_test.h"
#include "triptych/qt/network.h"

namespace triptych::test {
namespace {

// The tests block their own thread, so the managers have another.
class QtNetwork : public testing::Environment {
 public:
  void SetUp() override {
    application_.emplace(argumentCount_, arguments_);
    thread_.emplace().start();
    toOtherNetwork = [this](LoaderOptions options) { return onNewManager(std::move(options)); };
  }

  void TearDown() override {
    thread_->quit();
    thread_->wait();
    thread_.reset();
    application_.reset();
  }

 private:
  /// What the test asks of libcurl is set on the manager, as a program would.
  LoaderOptions onNewManager(LoaderOptions options) {
    QSslConfiguration tls = QSslConfiguration::defaultConfiguration();
    tls.setCaCertificates(
        QSslCertificate::fromPath(std::exchange(options.http.caFile, {}).c_str()));
    QSslConfiguration::setDefaultConfiguration(tls);

    if (manager_ != nullptr) manager_->deleteLater();
    manager_ = new QNetworkAccessManager;
    const QUrl proxy(std::exchange(options.http.proxy, {}).value_or("").c_str());
    manager_->setProxy({proxy.isEmpty() ? QNetworkProxy::NoProxy : QNetworkProxy::HttpProxy,
                        proxy.host(), static_cast<quint16>(proxy.port()), proxy.userName(),
                        proxy.password()});
    manager_->moveToThread(&*thread_);
    QObject::connect(&*thread_, &QThread::finished, manager_, &QObject::deleteLater);
    return qt::withNetwork(*manager_, std::move(options));
  }

  int argumentCount_ = 1;
  char name_[5] = "test";
  char* arguments_[2] = {name_, nullptr};
  std::optional<QCoreApplication> application_;
  std::optional<QThread> thread_;
  QNetworkAccessManager* manager_ = nullptr;
};

const testing::Environment* const kRegistered = testing::AddGlobalTestEnvironment(new QtNetwork);

}  // namespace
}  // namespace triptych::test

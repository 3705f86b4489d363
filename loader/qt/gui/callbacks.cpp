#include <QCoreApplication>
#include <QThread>

#include "loader/qt/network/proxy.h"
#include "triptych/qt/gui.h"

namespace triptych::qt {
namespace {

class GuiExecutor : public Executor {
 public:
  void post(std::function<void()> task) override {
    if (QCoreApplication* application = QCoreApplication::instance()) {
      QMetaObject::invokeMethod(application, std::move(task), Qt::QueuedConnection);
    }
  }

  bool runsOnThisThread() const override {
    const QCoreApplication* application = QCoreApplication::instance();
    return application != nullptr && application->thread() == QThread::currentThread();
  }
};

/// Cancels a load when an object dies. The load's callback owns this, so it ends with the load.
struct LifetimeTie {
  ~LifetimeTie() { QObject::disconnect(connection); }
  QMetaObject::Connection connection;
};

}  // namespace

// Always the same one, since a loader limits what waits for each executor. It owns nothing.
std::shared_ptr<Executor> guiExecutor() {
  static auto* const executor = new GuiExecutor;
  return {std::shared_ptr<void>(), executor};
}

LoadHandle load(ImageLoader& loader, Request request, QObject* context, ImageCallback callback) {
  if (context == nullptr || !callback)
    throw std::invalid_argument("the context or the callback is null");
  const auto handle = std::make_shared<LoadHandle>();
  const auto tie = std::make_shared<LifetimeTie>();
  tie->connection = QObject::connect(context, &QObject::destroyed, [handle] { handle->cancel(); });
  *handle = loader.load(
      detail::withQtProxy(std::move(request)).executor(guiExecutor()),
      [tie, callback = std::move(callback)](const Result<Image>& image) { callback(image); });
  return *handle;
}

}  // namespace triptych::qt

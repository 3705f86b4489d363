#include <QNetworkAccessManager>

#include "loader/qt/gui/object_executor.h"
#include "loader/qt/network/reply_reader.h"
#include "triptych/qt/network.h"

namespace triptych::qt {
namespace {

class ManagerFetcher : public StreamingFetcher {
 public:
  explicit ManagerFetcher(QNetworkAccessManager& manager)
      : manager_(&manager),
        thread_(std::make_shared<detail::ObjectExecutor>(manager)),
        onDestroyed_(QObject::connect(&manager, &QObject::destroyed,
                                      [thread = thread_] { thread->detach(); })) {}
  ~ManagerFetcher() override { QObject::disconnect(onDestroyed_); }

  void start(const FetchRequest& request, std::shared_ptr<FetchReceiver> receiver,
             std::stop_token stop) override {
    if (request.proxy) {
      return receiver->onEnd(
          Error{ErrorKind::Blocked,
                "a QNetworkAccessManager cannot give one request a proxy of its own"});
    }
    const bool isPosted =
        thread_->tryPost([manager = manager_, readers = readers_, request, receiver, stop] {
          if (!stop.stop_requested())
            new detail::ReplyReader(*manager, readers, request, receiver, stop);
        });
    if (!isPosted) receiver->onEnd(detail::managerHasGone());
  }

  bool runsOnThisThread() const override { return thread_->isOnObjectsThread(); }

 private:
  QNetworkAccessManager* const manager_;  // Only for tasks on its thread.
  const std::shared_ptr<detail::ObjectExecutor> thread_;
  const QMetaObject::Connection onDestroyed_;
  const std::shared_ptr<detail::ReplyReaders> readers_ = std::make_shared<detail::ReplyReaders>();
};

}  // namespace

LoaderOptions withNetwork(QNetworkAccessManager& manager, LoaderOptions options) {
  options.fetchers["http"] = options.fetchers["https"] = std::make_shared<ManagerFetcher>(manager);
  return options;
}

}  // namespace triptych::qt

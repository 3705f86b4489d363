#pragma once

#include <QBasicTimer>
#include <QDeadlineTimer>
#include <QNetworkReply>
#include <QPointer>
#include <list>

#include "loader/qt/gui/object_executor.h"
#include "triptych/fetcher.h"
#include "triptych/lru_cache.h"

namespace triptych::qt::detail {

class ReplyReader;

/// What the readers of one manager share. Only for its thread.
struct ReplyReaders {
  std::list<ReplyReader*> all;
  /// By origin: until when it is asked over HTTP/1.
  LruCache<std::string, QDeadlineTimer> http1Only{256};
};

inline Error managerHasGone() {
  return {ErrorKind::Blocked, "the QNetworkAccessManager has been destroyed"};
}

/// Makes one request of a manager, and passes the reply on. It lives on the manager's thread, as
/// its child, and deletes itself.
class ReplyReader : public QObject {
 public:
  ReplyReader(QNetworkAccessManager& manager, std::shared_ptr<ReplyReaders> readers,
              FetchRequest request, std::shared_ptr<FetchReceiver> receiver,
              const std::stop_token& stop);
  ~ReplyReader() override;

 private:
  enum class Phase { Queued, Connecting, Sent, Paused };

  void send();
  /// False until there is a head of the server's.
  bool passHead();
  void passData(bool regardlessOfRoom);
  void onFinished();
  void end(Result<void> result);
  void dropReply();
  void changeConnections();

  void enter(Phase phase);
  void noteActivity();
  std::chrono::milliseconds timeout() const;
  void timerEvent(QTimerEvent* event) override;
  bool eventFilter(QObject* watched, QEvent* event) override;

  QNetworkAccessManager& manager_;
  const std::shared_ptr<ReplyReaders> readers_;
  const FetchRequest request_;
  std::shared_ptr<FetchReceiver> receiver_;  // Null once it has ended.
  const std::shared_ptr<ObjectExecutor> thread_ = std::make_shared<ObjectExecutor>(*this);
  const std::stop_callback<std::function<void()>> onStop_;

  QPointer<QNetworkReply> reply_;
  std::string origin_;
  bool isHttp1Only_ = false;
  Phase phase_ = Phase::Queued;
  QBasicTimer timer_;
  bool hasHead_ = false;
  bool hasData_ = false;
  bool isMultiplexed_ = false;
  bool hasClearedCache_ = false;
  int callsInReply_ = 0;  // Of Qt's, on this stack. A handler of the program's may be among them.
};

}  // namespace triptych::qt::detail

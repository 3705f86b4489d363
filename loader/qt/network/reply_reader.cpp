#include "loader/qt/network/reply_reader.h"

#include <QAbstractNetworkCache>
#include <QEvent>
#include <QNetworkAccessManager>
#include <climits>

#include "loader/qt/network/http_messages.h"

namespace triptych::qt::detail {
namespace {

// Qt stops reading an HTTP/1 socket once it holds this much.
constexpr qint64 kReadBufferBytes = qint64{256} << 10;

}  // namespace

ReplyReader::ReplyReader(QNetworkAccessManager& manager, std::shared_ptr<ReplyReaders> readers,
                         FetchRequest request, std::shared_ptr<FetchReceiver> receiver,
                         const std::stop_token& stop)
    : QObject(&manager),
      manager_(manager),
      readers_(std::move(readers)),
      request_(std::move(request)),
      receiver_(std::move(receiver)),
      onStop_(stop, [this] {
        thread_->post([this] { end(Error{ErrorKind::Cancelled, "request stopped"}); });
      }) {
  readers_->all.push_back(this);
  send();
}

ReplyReader::~ReplyReader() {
  thread_->detach();
  readers_->all.remove(this);
  if (receiver_) receiver_->onEnd(managerHasGone());
}

void ReplyReader::send() {
  QNetworkRequest request = toQtRequest(request_, manager_.cache() != nullptr);
  if (!request.url().isValid()) return end(Error{ErrorKind::InvalidUrl, "Qt cannot read the URL"});
  origin_ = request.url().toEncoded(QUrl::RemovePath | QUrl::RemoveQuery).toStdString();
  isHttp1Only_ = !readers_->http1Only.get(origin_).value_or(QDeadlineTimer(0)).hasExpired();
  if (isHttp1Only_) request.setAttribute(QNetworkRequest::Http2AllowedAttribute, false);
  reply_ = manager_.get(request);
  reply_->setReadBufferSize(kReadBufferBytes);
  reply_->installEventFilter(this);
  enter(Phase::Queued);
  connect(reply_, &QNetworkReply::socketStartedConnecting, this, [this] {
    if (phase_ == Phase::Queued) enter(Phase::Connecting);
  });
  connect(reply_, &QNetworkReply::requestSent, this, [this] {
    if (hasHead_) return;
    enter(Phase::Sent);
    receiver_->onSent();
  });
  connect(reply_, &QNetworkReply::metaDataChanged, this, [this] {
    // When Qt asks again by itself, the second body must not be joined to the start of the first.
    if (hasData_ && !isMultiplexed_)
      return end(Error{ErrorKind::Network, "the connection was cut"});
    passHead();
  });
  connect(reply_, &QIODevice::readyRead, this, [this] { passData(false); });
  // Before the manager's own `finished`, whose handler may read every reply to its end.
  connect(reply_, &QIODevice::readChannelFinished, this, [this] { passData(true); });
  connect(reply_, &QNetworkReply::finished, this, [this] { onFinished(); });
  connect(reply_, &QObject::destroyed, this,
          [this] { end(Error{ErrorKind::Network, "the program deleted the reply"}); });
  if (reply_->isFinished()) onFinished();
}

bool ReplyReader::passHead() {
  if (hasHead_) return true;
  // For a 304 or a 5xx, Qt gives what the program has left in its cache, whatever it was told.
  if (reply_->attribute(QNetworkRequest::SourceIsFromCacheAttribute).toBool() &&
      manager_.cache() != nullptr && !std::exchange(hasClearedCache_, true)) {
    manager_.cache()->remove(reply_->url());
    dropReply();
    send();
    return false;
  }
  // A manager of the program's own making may answer from elsewhere, with no status.
  const bool isLocal = reply_->error() == QNetworkReply::NoError &&
                       (reply_->bytesAvailable() > 0 || reply_->isFinished());
  const int status = statusOf(*reply_) == 0 && isLocal ? 200 : statusOf(*reply_);
  // Qt may yet sign in, and then has another head.
  if (status < 200 || ((status == 401 || status == 407) && !reply_->isFinished())) return false;
  hasHead_ = true;
  isMultiplexed_ = reply_->attribute(QNetworkRequest::Http2WasUsedAttribute).toBool();
  receiver_->onHead(status, headersOf(*reply_, request_), isMultiplexed_);
  enter(Phase::Sent);
  return true;
}

void ReplyReader::passData(bool regardlessOfRoom) {
  if (!receiver_ || !passHead()) return;
  const auto onRoom = [this, thread = thread_] { thread->post([this] { passData(false); }); };
  if (reply_->isOpen() && reply_->bytesAvailable() > 0) {
    if (!regardlessOfRoom && !receiver_->hasRoom(onRoom)) return enter(Phase::Paused);
    // Only a read that asks for more than there is makes Qt go on.
    const QByteArray piece = reply_->readAll();
    hasData_ = true;
    receiver_->onData(asBytes({piece.constData(), static_cast<std::size_t>(piece.size())}));
  }
  enter(Phase::Sent);
  noteActivity();
}

void ReplyReader::onFinished() {
  const QNetworkReply* finished = reply_;
  passData(true);
  if (!receiver_ || reply_ != finished) return;
  if (reply_->error() == QNetworkReply::ProtocolFailure && !isHttp1Only_) changeConnections();
  end(resultOf(*reply_));
}

void ReplyReader::end(Result<void> result) {
  if (!receiver_) return;
  std::exchange(receiver_, nullptr)->onEnd(std::move(result));
  timer_.stop();
  if (reply_) reply_->disconnect(this);
  if (callsInReply_ > 0) return;
  dropReply();
  deleteLater();
}

void ReplyReader::dropReply() {
  const QPointer<QNetworkReply> reply = std::exchange(reply_, nullptr);
  if (!reply) return;
  reply->disconnect(this);
  reply->removeEventFilter(this);
  reply->deleteLater();
  if (!reply->isFinished()) reply->abort();
}

// Qt would put a retry on the very connection that is dead, stuck in its handshake, or at odds over
// HTTP/2. The only way round it is that requests which forbid HTTP/2 have connections of their own.
void ReplyReader::changeConnections() {
  constexpr std::chrono::minutes kAvoidance(10);
  if (isHttp1Only_) {
    readers_->http1Only.remove(origin_);
  } else {
    readers_->http1Only.put(origin_, QDeadlineTimer(kAvoidance));
  }
}

// A handler for `sslErrors` or a password may open a dialog, whose event loop then runs us. Qt
// would crash if the reply were deleted meanwhile, so its calls are made from here, where their end
// shows.
bool ReplyReader::eventFilter(QObject* watched, QEvent* event) {
  if (event->type() != QEvent::MetaCall) return false;
  const QPointer<ReplyReader> alive(this);
  ++callsInReply_;
  watched->event(event);
  if (alive && --callsInReply_ == 0 && !receiver_) {
    deleteLater();
    dropReply();
  }
  return true;
}

void ReplyReader::enter(Phase phase) {
  phase_ = phase;
  if (phase == Phase::Paused || !receiver_) return timer_.stop();
  timer_.start(static_cast<int>(std::min<std::int64_t>(timeout().count(), INT_MAX)),
               Qt::PreciseTimer, this);
}

// One that waits for a connection, or for its turn on this one, has not stalled.
void ReplyReader::noteActivity() {
  for (ReplyReader* other : readers_->all) {
    if (other != this && other->origin_ == origin_ &&
        (isMultiplexed_ || other->phase_ < Phase::Sent))
      other->enter(other->phase_);
  }
}

std::chrono::milliseconds ReplyReader::timeout() const {
  return phase_ == Phase::Connecting ? request_.connectTimeout : request_.stallTimeout;
}

void ReplyReader::timerEvent(QTimerEvent* /*event*/) {
  // While the user is being asked, all of the manager's requests stand still.
  if (std::ranges::any_of(readers_->all,
                          [](const ReplyReader* one) { return one->callsInReply_ > 0; }))
    return;
  changeConnections();
  const char* what =
      phase_ == Phase::Connecting ? "no connection was made in " : "the server sent nothing for ";
  end(Error{ErrorKind::Timeout, what + std::to_string(timeout().count()) + " ms"});
}

}  // namespace triptych::qt::detail

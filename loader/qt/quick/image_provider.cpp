#include "loader/qt/gui/object_executor.h"
#include "triptych/qt/quick.h"

namespace triptych::qt {
namespace {

using detail::ObjectExecutor;

/// QML asks from a thread of its own, where the answer must also arrive.
class Response : public QQuickImageResponse {
 public:
  Response(ImageLoader& loader, Request request) {
    handle_ = loader.load(request.executor(executor_), [this](const Result<Image>& image) {
      if (image) image_ = toQImage(image->bitmap);
      if (!image) error_ = QString::fromStdString(image.error().message);
      Q_EMIT finished();
    });
  }

  ~Response() override {
    handle_.cancel();
    executor_->detach();
  }

  QQuickTextureFactory* textureFactory() const override {
    return QQuickTextureFactory::textureFactoryForImage(image_);
  }
  QString errorString() const override { return error_; }

  // Qt deletes a response only once it has finished, even a cancelled one.
  void cancel() override {
    if (handle_.cancel()) executor_->post([this] { Q_EMIT finished(); });
  }

 private:
  const std::shared_ptr<ObjectExecutor> executor_ = std::make_shared<ObjectExecutor>(*this);
  LoadHandle handle_;
  QImage image_;
  QString error_;
};

class Provider : public QQuickAsyncImageProvider {
 public:
  explicit Provider(ImageLoader& loader) : loader_(loader) {}

  QQuickImageResponse* requestImageResponse(const QString& id, const QSize& size) override {
    const QLatin1String cropPrefix("crop/");
    const bool crops = id.startsWith(cropPrefix);
    const QString url = crops ? id.mid(cropPrefix.size()) : id;
    // A URL that was written as it is has its colon; one from encodeURIComponent does not.
    // As a QString, it follows Qt's proxy.
    Request request(url.contains(':') ? url : QUrl::fromPercentEncoding(url.toUtf8()));
    if (size.width() > 0) request.width(size.width());
    if (size.height() > 0) request.height(size.height());
    if (crops) request.fit(Fit::Cover);
    return new Response(loader_, request.pixelFormat(PixelFormat::BgraPremultiplied));
  }

 private:
  ImageLoader& loader_;
};

}  // namespace

QQuickAsyncImageProvider* makeImageProvider(ImageLoader& loader) { return new Provider(loader); }

}  // namespace triptych::qt

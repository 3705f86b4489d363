#pragma once

#include <QApplication>
#include <QNetworkInformation>
#include <QTimer>

#include "tests/support/counted_frames.h"
#include "tests/support/loader_fixture.h"
#include "triptych/qt.h"

inline void PrintTo(const QSize& size, std::ostream* out) {
  *out << size.width() << 'x' << size.height();
}

namespace triptych::test {

inline QString toQString(const fs::path& path) {
  return QString::fromStdU16String(path.generic_u16string());
}

/// The suite runs once at each pixel ratio.
class QtFixture : public LoaderFixture {
 protected:
  QtFixture() { options.decoders = {frames}; }

  template <class Condition>
  static void runUntil(Condition holds) {
    QTimer heartbeat;  // The loader's counts change with no event of Qt's.
    heartbeat.start(5);
    while (!holds()) QCoreApplication::processEvents(QEventLoop::WaitForMoreEvents);
  }

  /// Returns once layouts, paints and whatever they put off have had their turn.
  static void settleQt() {
    for (int turn = 0; turn < 8; ++turn) QCoreApplication::processEvents();
  }

  /// Whether its size stays the same once the layouts have had their turns.
  static bool comesToRest(const QWidget& widget) {
    for (int round = 0; round < 3; ++round) settleQt();
    const QSize size = widget.size();
    for (int turn = 0; turn < 16 && widget.size() == size; ++turn)
      QCoreApplication::processEvents();
    return widget.size() == size;
  }

  std::string served(const std::string& name, const Bitmap& bitmap, Headers headers = {}) {
    fake->set("fake:" + name, responseOf(encoded(bitmap), std::move(headers)));
    return "fake:" + name;
  }

  /// Its frames follow the real clock, since Qt's timers do.
  std::string animation() {
    options.clock = std::make_shared<Clock>();
    fake->set("fake:frames", responseOf("FRAMES 600 200 0"));
    return "fake:frames";
  }

  static QRgb colorAt(const QImage& image, qreal across, qreal down) {
    return image.pixel(qRound(across * (image.width() - 1)), qRound(down * (image.height() - 1)));
  }
  static QRgb colorAt(QWidget& widget, qreal across = 0.5, qreal down = 0.5) {
    return colorAt(widget.grab().toImage(), across, down);
  }
  static int countOf(QRgb color, const QImage& image) {
    int count = 0;
    for (int y = 0; y < image.height(); ++y) {
      for (int x = 0; x < image.width(); ++x) count += static_cast<int>(image.pixel(x, y) == color);
    }
    return count;
  }
  /// In logical pixels.
  int countOf(QRgb color, QWidget& widget) const {
    return countOf(color, widget.grab().toImage()) / (ratio * ratio);
  }
  /// False if Qt has no plug-in for it.
  static bool sayThatTheNetworkIsBack() {
    QNetworkInformation* network = QNetworkInformation::instance();
    if (network != nullptr)
      Q_EMIT network->reachabilityChanged(QNetworkInformation::Reachability::Online);
    return network != nullptr;
  }
  static QImage filled(QRgb color, QSize size = {4, 4}) {
    QImage image(size, QImage::Format_RGB32);
    image.fill(color);
    return image;
  }

  static constexpr QRgb kQtRed = 0xffff0000, kQtGreen = 0xff00ff00, kQtBlue = 0xff0000ff;

  int argumentCount = 1;
  char name[5] = "test";
  char* arguments[2] = {name, nullptr};
  QApplication application{argumentCount, arguments};
  const int ratio = qEnvironmentVariableIntValue("QT_SCALE_FACTOR");
  const std::shared_ptr<CountedFrames> frames = std::make_shared<CountedFrames>();
  const std::string red = fakeImage("red", kRed);
  const std::string blue = fakeImage("blue", kBlue);
  const std::string square = served("square", solid({900, 900}, kRed));
  const std::string photo = served("photo", solid({400, 200}, kRed));
  /// Green in its middle quarter, and blue on either side.
  const std::string panorama =
      served("panorama",
             paint({2400, 600}, [](int x, int) { return x >= 900 && x < 1500 ? kGreen : kBlue; }));
};

}  // namespace triptych::test

// bench_link FOLDER MEGABITS ROUND_TRIP_MS [SCENE...]: what a user waits for on a slow link, beside
// Qt.

#include <QCoreApplication>
#include <QImage>
#include <QNetworkAccessManager>
#include <QNetworkReply>
#include <QThreadPool>
#include <QTimer>

#include "tests/bench/measure.h"
#include "tests/bench/peers.h"
#include "tests/bench/slow_link.h"
#include "tests/bench/web_photos.h"
#include "tests/support/nginx.h"
#include "tests/support/scripted_server.h"
#include "triptych/qt/network.h"
#include "triptych/triptych.h"

namespace triptych::test {
namespace {

/// Downloads an image and makes a thumbnail of it.
class Client {
 public:
  virtual ~Client() = default;
  /// `onEnd` is told, on any thread, whether it succeeded.
  virtual void load(const std::string& url, Priority priority, std::function<void(bool)> onEnd) = 0;
};

class OurClient : public Client {
 public:
  explicit OurClient(const fs::path& certificate)
      : loader_({.cacheDirectory = cache_.path(), .http = {.caFile = certificate, .proxy = ""}}) {}
  /// On a manager, which trusts what Qt does by default.
  OurClient() : loader_(qt::withNetwork(network_, {.cacheDirectory = cache_.path()})) {}

  void load(const std::string& url, Priority priority, std::function<void(bool)> onEnd) override {
    loader_.load(Request(url).size(kThumbnailSide, kThumbnailSide).priority(priority),
                 [onEnd](const Result<Image>& image) { onEnd(image.has_value()); });
  }

 private:
  ScratchDirectory cache_;
  QNetworkAccessManager network_;
  ImageLoader loader_;
};

class QtClient : public Client {
 public:
  void load(const std::string& url, Priority priority, std::function<void(bool)> onEnd) override {
    QNetworkRequest request(QUrl(QString::fromStdString(url)));
    // On HTTP/1 only Qt's high priority passes a queue, so that is for whatever outranks the first.
    if (!first_) first_ = priority;
    request.setPriority(priority > *first_ ? QNetworkRequest::HighPriority
                                           : QNetworkRequest::LowPriority);
    QNetworkReply* reply = network_.get(request);
    QObject::connect(reply, &QNetworkReply::finished, &decoders_, [this, reply, priority, onEnd] {
      if (reply->error() != QNetworkReply::NoError) return onEnd(false);
      decoders_.start([file = reply->readAll(), onEnd] { onEnd(!qtThumbnail(file).isNull()); },
                      static_cast<int>(priority));
    });
  }

 private:
  std::optional<Priority> first_;
  QNetworkAccessManager network_;
  QThreadPool decoders_;
};

/// Images numbered from `first`, which take turns among `hosts` hosts from `firstHost` on.
struct Batch {
  std::string path;
  int first = 0, count = 0;
  Priority priority = Priority::Normal;
  int firstHost = 0, hosts = 1;
};

/// `before` has two seconds' start. The time is until all of `awaited` has been shown.
struct Scene {
  std::string name;
  std::string title;
  Batch awaited;
  Batch before{};
};

std::vector<Scene> scenes() {
  using enum Priority;
  return {
      {"page",
       "A page of 6, while the app prefetches",
       {"photo", 0, 6},
       {"photo", 24, 376, Prefetch}},
      {"tap", "One tapped photo, while a grid loads", {"photo", 1, 1, High}, {"photo", 24, 376}},
      {"screen", "A first screen of 24 photos", {"photo", 0, 24}},
      {"bulk", "72 photos", {"photo", 0, 72}},
      {"hosts",
       "A page of 6, while 12 other hosts prefetch",
       {"photo", 0, 6},
       {"photo", 24, 376, Prefetch, 1, 12}},
      {"large",
       "A page of 6, while files of 8 MB prefetch",
       {"photo", 0, 6},
       {"large", 0, 20, Prefetch}},
      {"avatars", "400 avatars", {"avatar", 0, 400}},
      {"thinking", "72 photos from a host that thinks for 300 ms", {"thinking/photo", 0, 72}},
      {"limited", "72 photos from a host that sends each at 200 KB/s", {"limited/photo", 0, 72}},
      {"trickling",
       "24 photos, while another host trickles",
       {"photo", 0, 24},
       {"trickling/large", 0, 20, Normal, 1}}};
}

void runUntil(const std::function<bool()>& isDone) {
  QTimer tick;
  tick.start(5);
  while (!isDone()) QCoreApplication::processEvents(QEventLoop::WaitForMoreEvents);
}

void waitFor(std::chrono::milliseconds time) {
  runUntil([end = std::chrono::steady_clock::now() + time] {
    return std::chrono::steady_clock::now() >= end;
  });
}

class LinkBenchmark {
 public:
  LinkBenchmark(const fs::path& folder, double megabits, double roundTripMillis)
      : bytesPerSecond_(megabits * 1e6 / 8), roundTrip_(roundTripMillis / 1000) {
    const std::vector<std::string> photos = webSizedPhotos(folder, 800);
    std::vector<std::string> avatars;
    avatars.reserve(photos.size());
    for (const std::string& photo : photos)
      avatars.push_back(
          encoded(*decodeText(photo, {Size{128, 128}, Fit::Cover})->bitmap, FileFormat::Jpeg, 85));
    writeFile(files_ / "large", photos.front() + std::string(8'000'000, '\0'));
    for (std::size_t index = 0; index < 400; ++index) {
      writeFile(files_ / concat("photo", index), photos[index % photos.size()]);
      writeFile(files_ / concat("avatar", index), avatars[index % avatars.size()]);
      fs::create_symlink("large", files_ / concat("large", index));
    }
  }

  void run(const std::vector<std::string>& chosen) {
    printHeading(
        {"Seconds until shown", "Protocol", "Least possible", "Qt", "Triptych", "On Qt's network"});
    for (const bool http2 : {true, false}) {
      const Nginx nginx({.tls = true,
                         .server = serverSetup(http2),
                         .certifiedAs = concat("IP:", SlowLink::kAddress)});
      QSslConfiguration tls = QSslConfiguration::defaultConfiguration();
      tls.setCaCertificates(QSslCertificate::fromPath(QString::fromStdString(nginx.certificate())));
      QSslConfiguration::setDefaultConfiguration(tls);
      waitFor(300ms);  // Until it listens.
      for (const Scene& scene : scenes()) {
        if (!chosen.empty() && std::ranges::count(chosen, scene.name) == 0) continue;
        std::vector<double> qt, ours, oursOnQt;
        for (int round = 0; round < 3; ++round) {
          qt.push_back(play(scene, std::make_unique<QtClient>()));
          ours.push_back(play(scene, std::make_unique<OurClient>(nginx.certificate())));
          oursOnQt.push_back(play(scene, std::make_unique<OurClient>()));
        }
        printRow({scene.title, http2 ? "HTTP/2" : "HTTP/1", fixed(leastFor(scene.awaited), 2),
                  fixed(median(qt), 2), fixed(median(ours), 2), fixed(median(oursOnQt), 2)});
      }
    }
  }

 private:
  std::string serverSetup(bool http2) const {
    std::string setup;
    for (int port = SlowLink::kFirstPort; port <= SlowLink::kLastPort; ++port)
      detail::append(setup, "listen ", SlowLink::kServerAddress, ':', port, " ssl",
                     http2 ? " http2;" : ";");
    const std::string alias = concat("alias ", files_.path().string(), "/; ");
    return concat(setup, "ssl_protocols TLSv1.3; default_type image/jpeg; expires 1d;",
                  "location / { ", alias, "} location /limited/ { ", alias,
                  "limit_rate 200k; sendfile_max_chunk 16k; }", "location /trickling/ { ", alias,
                  "limit_rate 4k; }", "location /thinking/ { proxy_pass ", thinker_.url("/"),
                  "; }");
  }

  /// One round trip, and the bytes with the headers of IP, TCP and TLS.
  double leastFor(const Batch& batch) const {
    double bytes = 0;
    for (int index = batch.first; index < batch.first + batch.count; ++index)
      bytes += static_cast<double>(
          fs::file_size(files_ / concat(fs::path(batch.path).filename().string(), index)));
    return roundTrip_.count() + 1.045 * bytes / bytesPerSecond_;
  }

  static double play(const Scene& scene, std::unique_ptr<Client> client) {
    const auto start = [&](const Batch& batch, const std::function<void(bool)>& onEnd) {
      for (int index = batch.first; index < batch.first + batch.count; ++index) {
        const int port = SlowLink::kFirstPort + batch.firstHost + index % batch.hosts;
        client->load(concat("https://", SlowLink::kAddress, ':', port, '/', batch.path, index),
                     batch.priority, onEnd);
      }
    };
    start(scene.before, [](bool) {});
    if (scene.before.count > 0) waitFor(2s);
    SharedList<double> times;
    const auto began = std::chrono::steady_clock::now();
    start(scene.awaited, [&](bool succeeded) {
      const std::chrono::duration<double> took = std::chrono::steady_clock::now() - began;
      times.add(succeeded ? took.count() : -1);
    });
    runUntil([&] { return std::ssize(times.items()) == scene.awaited.count; });
    client.reset();
    waitFor(300ms);  // For the link's queue to empty.
    if (std::ranges::min(times.items()) < 0) throw std::runtime_error("a load failed");
    return std::ranges::max(times.items());
  }

  const double bytesPerSecond_;
  const std::chrono::duration<double> roundTrip_;
  const SlowLink link_{bytesPerSecond_, roundTrip_};
  const ScratchDirectory files_;
  const ScriptedServer thinker_{[](const Conversation& talk) {
    talk.stall(300ms);
    talk.respond(200, "", concat("X-Accel-Redirect: ", talk.target, "\r\n"));
  }};
};

}  // namespace
}  // namespace triptych::test

int main(int argc, char** argv) {
  if (argc < 4) return 2;
  const QCoreApplication application(argc, argv);
  return triptych::test::runBenchmark([&] {
    triptych::test::LinkBenchmark(argv[1], std::stod(argv[2]), std::stod(argv[3]))
        .run({argv + 4, argv + argc});
  });
}

#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "triptych/clock.h"
#include "triptych/decoder.h"
#include "triptych/event_listener.h"
#include "triptych/executor.h"
#include "triptych/fetcher.h"
#include "triptych/file_system.h"
#include "triptych/headers.h"
#include "triptych/request.h"

namespace triptych {

/// docs/http.md explains these.
struct HttpOptions {
  /// Sent with every request, to any host. Credentials do not follow a redirect to another origin.
  Headers headers{};
  /// Empty means "Triptych/<version>".
  std::string userAgent{};

  /// The most requests in flight, in all. On a slow link there are only as many as fill it.
  int maxDownloads = 32;
  /// Requests in flight to one HTTP/1 host. HTTP/2 has no such limit. Either way, a host leaves
  /// some of `maxDownloads` to others: alone, it gets 25 of 32.
  int maxConnectionsPerHost = 6;

  std::chrono::milliseconds connectTimeout = std::chrono::seconds(10);
  /// The longest silence on a connection.
  std::chrono::milliseconds stallTimeout = std::chrono::seconds(30);
  /// For one download with its redirects and retries, not counting time in the queue.
  std::chrono::milliseconds totalTimeout = std::chrono::minutes(5);

  int maxRetries = 2;
  /// Before the first retry; it doubles for each one after, less up to half at random.
  std::chrono::milliseconds retryDelay{250};
  /// Loads that a server asks to wait longer fail at once, until that has passed.
  std::chrono::milliseconds maxRetryAfter = std::chrono::seconds(30);

  /// How long a response that states no lifetime is fresh. One with `Last-Modified` is fresh for a
  /// tenth of its age, if that is less.
  std::chrono::milliseconds defaultLifetime = std::chrono::days(7);
  /// How long a 404 or 410 is remembered, in memory.
  std::chrono::milliseconds notFoundLifetime = std::chrono::seconds(30);

  int maxRedirects = 20;
  std::size_t maxHeaderBytes = std::size_t{256} << 10;

  /// Certificates in PEM form, trusted in place of the system's.
  std::filesystem::path caFile{};
  /// Such as "http://user:password@proxy:3128" or "socks5h://localhost:9050", or empty for none.
  /// Default: `Request::defaultProxy`, or else `https_proxy` and its relatives.
  std::optional<std::string> proxy{};

  /// For servers that load strangers' URLs: refuses loopback, private, link-local and other
  /// non-public addresses with `Blocked`, judging the address connected to at every hop. Proxies in
  /// the environment are then ignored. Behind any other proxy, which resolves names itself, only
  /// literal addresses and `localhost` can be refused.
  bool blockPrivateAddresses = false;
  /// Exceptions to that, such as "10.0.0.7".
  std::vector<std::string> allowedAddresses{};

  /// For each origin, evenly spaced, redirects and retries included. With 0 there is no limit
  /// until a server refuses a request.
  double maxRequestsPerSecond = 0;
  /// A connection that has worked, and is then silent for this long while an answer is due, is
  /// taken for dead, as after sleep or a change of network. Its requests go on a new one.
  std::chrono::milliseconds deadConnectionTimeout = std::chrono::seconds(8);

  /// A PEM or PKCS #12 file, shown to any host that asks for a certificate, but not after a
  /// redirect to another origin. Loaders with different ones never share an entry from HTTPS, even
  /// under a `cacheKey`. The files are read once, by the loader's constructor.
  std::filesystem::path clientCertificate{};
  /// Its private key in PEM form, unless that is in the same file.
  std::filesystem::path clientKey{};
  std::string clientKeyPassword{};
};

struct LoaderOptions {
  /// Created with mode 0700; loaders and processes may share it. Empty means "triptych" in the
  /// first usable of `$XDG_CACHE_HOME` and `~/.cache`, or else a private temporary directory.
  /// On macOS `~/Library/Caches` stands for `~/.cache`, unless that has a "triptych" already. On
  /// Windows it is in `%LOCALAPPDATA%`.
  /// Without an `appName` that is shared with other programs: their `cacheKey`s, `evict` and
  /// `clear` reach your entries, and it may grow to the largest limit that any of them has.
  std::filesystem::path cacheDirectory{};
  /// For originals and resized bitmaps together. 0 turns the disk tier off.
  std::uint64_t diskCacheBytes = std::uint64_t{250} << 20;
  /// Whether bitmaps that were shrunk or transformed are kept on disk too.
  bool cacheResized = true;
  /// Default: an eighth of the memory that the process may use, and at most 512 MiB.
  /// With 0, only bitmaps that someone still holds are found.
  std::optional<std::size_t> memoryCacheBytes{};

  /// Default: one for each processor that the process may use.
  std::optional<int> decodeThreads{};
  /// Shared by the decodes in progress. One that needs more runs alone.
  std::uint64_t decodeMemoryBytes = std::uint64_t{512} << 20;
  /// How much may wait between two stages: to be decoded, to be written, or for one executor. A
  /// stage is held back while the next has this much. docs/architecture.md adds them up.
  std::uint64_t backlogBytes = std::uint64_t{64} << 20;

  /// The largest body, after content decoding, or file. Of a video, a song or a camera's raw file
  /// only parts are read, and it limits those.
  std::uint64_t maxBodyBytes = std::uint64_t{100} << 20;
  DecodeLimits decodeLimits{};
  HttpOptions http{};
  /// The least time between two previews of one download, and how long a body takes to count as
  /// slow.
  std::chrono::milliseconds previewInterval{200};

  /// Where callbacks run. Default: memory hits inside `load`, and everything else on one delivery
  /// thread that belongs to the loader.
  std::shared_ptr<Executor> executor{};
  /// Asked before the built-in decoders.
  DecoderList decoders{};
  /// By URL scheme, in lower case.
  std::map<std::string, std::shared_ptr<Fetcher>> fetchers{};
  std::shared_ptr<EventListener> eventListener{};
  std::shared_ptr<Clock> clock = std::make_shared<Clock>();
  std::shared_ptr<FileSystem> fileSystem = FileSystem::system();

  /// Names the program, such as "org.example.Viewer", and so gives it a directory of its own:
  /// `apps/<appName>` in the default one. Unused if `cacheDirectory` is given. It may hold letters,
  /// digits, spaces and "._-", and must begin with a letter or a digit.
  std::string appName{};

  /// Sees every request before its key is made, and may change it: those of views and of
  /// `ImageCache`, each fallback, and each of a set of sized URLs. The caller's executor stands,
  /// and so does a tier that the caller has turned off. An exception fails the load.
  ///
  /// It runs inside `load`, on any thread and several at once, so it must be quick, and must not
  /// use the loader. If it changes the URL or key of a request that has a size, it is also asked
  /// about that request without one, so that `evict` can find every size.
  std::function<void(Request&)> onRequest{};

  /// Shows videos and songs, by their cover or a frame. That hands their bytes to FFmpeg, in this
  /// process. Without it, or without FFmpeg, they fail with `Unsupported`. See docs/media.md.
  bool media = false;
};

}  // namespace triptych

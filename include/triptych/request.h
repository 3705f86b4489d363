#pragma once

#include <chrono>
#include <filesystem>
#include <functional>
#include <limits>
#include <memory>
#include <optional>
#include <stop_token>
#include <string>
#include <string_view>
#include <vector>

#include "triptych/bitmap.h"
#include "triptych/bytes.h"
#include "triptych/codec.h"
#include "triptych/executor.h"
#include "triptych/export.h"
#include "triptych/result.h"
#include "triptych/transformation.h"

namespace triptych {

namespace detail {
struct RequestSpec;
}

/// Higher priorities go first in every queue; equal ones in the order they were asked for.
/// docs/priorities.md says what they mean for downloads.
enum class Priority { Prefetch, Low, Normal, High };

/// docs/http.md has the full rules.
enum class CachePolicy {
  Default,            ///< Follows the server's rules, as a browser does.
  Revalidate,         ///< Asks the server even about a fresh copy, unless that is `immutable`.
  Reload,             ///< Downloads again, and replaces what was cached.
  CacheOnly,          ///< Never uses the network. Serves stale copies, or fails with `NotCached`.
  IgnoreServerRules,  ///< Any cached copy will do, and even `no-store` responses are kept.
  StaleThenRefresh,   ///< Shows a stale copy through `Target::onPreview`, then asks the server.
};

/// One of several URLs of an image, as in HTML's `srcset`.
struct SizedUrl {
  std::string url;
  int width = 0;  ///< In pixels.

  bool operator==(const SizedUrl&) const = default;
};

/// Gives a header's whole value, such as "Bearer abc". `refused` is empty, or else the value that
/// has just had a 401: refresh your token if it is still that one. An error fails the load.
/// Called on threads kept for it, several at once, and may block, but not on the same loader. It
/// should return soon after `stop` is requested: the loader's destructor waits for it.
using TokenSource =
    std::function<Result<std::string>(std::string_view refused, std::stop_token stop)>;

/// Gives the proxy for a URL that is about to be asked for: written as in `HttpOptions::proxy`,
/// empty for none, or nothing to leave it to the environment. An error fails the load. Called on
/// threads kept for it, several at once, and may block, but the loader's destructor waits for it.
using ProxySource = std::function<Result<std::optional<std::string>>(const std::string& url)>;

/// Specialise this to let a toolkit's types stand where a URL or a `BitmapPtr` does, with a
/// `static std::string toUrl(const T&)` or a `static BitmapPtr toBitmap(const T&)`. Beside `toUrl`,
/// a `static ProxySource defaultProxy()` gives such requests the toolkit's proxy.
template <class T>
struct Adapter {};

/// What to load, and how. A value: the loader copies what it needs.
///
///     Request(url).size(256, 256).fit(Fit::Cover).header("Authorization", token)
class TRIPTYCH_API Request {
 public:
  /// A side of the box that has no limit. The image then keeps its shape, whatever the `fit`.
  static constexpr int kAny = (std::numeric_limits<int>::max)();  // <windows.h> has a max macro.

  /// An `http`, `https` or `data` URL, or one of a scheme in `LoaderOptions::fetchers`. It never
  /// names a file, so a stranger's string is safe here. A malformed one fails the load.
  Request(std::string url);
  Request(std::string_view url) : Request(std::string(url)) {}
  Request(const char* url) : Request(std::string(url)) {}
  template <class T>
    requires requires(const T& url) { Adapter<T>::toUrl(url); }
  Request(const T& url) : Request(Adapter<T>::toUrl(url)) {
    if constexpr (requires { Adapter<T>::defaultProxy(); })
      defaultProxy(Adapter<T>::defaultProxy());
  }

  /// Loads one that is cached and at least as wide as the box, or else the narrowest that is wide
  /// enough, or else the widest. Under `CacheOnly`, any that is cached will do. A `cacheKey` stands
  /// for the set. Throws `std::invalid_argument` if there is none, or a width is below 1.
  static Request fromSizedUrls(std::vector<SizedUrl> urls);
  /// Every load checks whether the file has changed, so none is delivered at once.
  static Request fromFile(const std::filesystem::path& path);
  /// Only copies of this request share cached results, unless it is given a `cacheKey`. Then its
  /// resized bitmaps are kept on disk too, where they are found only for the same bytes.
  static Request fromBytes(Bytes bytes);

  Request(const Request& other);
  Request(Request&&) noexcept;
  Request& operator=(Request other) noexcept;
  ~Request();

  /// Loads this URL in place of its source, and keeps all else. That includes the old URL's user
  /// information, if the new one has the same origin and none of its own.
  Request& url(std::string url);

  /// The box to fit. Default: the target's size if it states one, or else the image's own.
  /// Throws `std::invalid_argument` unless both sides are at least 1.
  Request& size(int width, int height);
  /// One side of the box. Alone, it leaves the other at `kAny`, and the image is never enlarged.
  Request& width(int width);
  Request& height(int height);
  /// Default: `Fit::Contain`.
  Request& fit(Fit fit);
  /// What `Fit::Cover` cuts around, such as a face: from 0 at the left and top to 1, in steps of
  /// 0.0001. Default: the centre. Throws `std::invalid_argument` for a point outside the image.
  Request& focalPoint(double x, double y);
  /// Adds to the chain. Throws `std::invalid_argument` if the key or the function is empty.
  Request& transform(Transformation transformation);
  /// Default: `PixelFormat::Rgba`.
  Request& pixelFormat(PixelFormat format);
  /// Of a video, the frame that is on screen at this time, to the millisecond, or the last one if
  /// it has ended by then. Other sources ignore it. Default: the cover, or else the first frame.
  /// Needs `LoaderOptions::media`. Throws `std::invalid_argument` for a negative time.
  Request& frameAt(std::chrono::duration<double> time);
  /// The same for a share of the video's length, in steps of a millionth. Throws
  /// `std::invalid_argument` unless it is from 0 to 1.
  Request& frameAtFraction(double fraction);

  /// Replaces the loader's header of that name. One that may be a credential never follows a
  /// redirect to another origin. `Cache-Control` applies to the loader's own tiers too. A line
  /// break in it fails the load with `InvalidUrl`.
  Request& header(std::string name, std::string value);
  /// Asks `source` for a header each time the request is about to be sent, and once more after a
  /// 401. Requests for one `account` share cached images, however its token changes. Throws
  /// `std::invalid_argument` if `source` is empty, or the header is not one for credentials.
  Request& token(std::string_view account, TokenSource source,
                 std::string headerName = "Authorization");
  /// Identifies the image in place of its URL and credentials: for signed URLs and tokens that
  /// change. Everyone who gives the same key shares the image. The key is written to disk.
  Request& cacheKey(std::string key);
  Request& cachePolicy(CachePolicy policy);
  /// With false, nothing of the image is written to the disk tier or read from it. Default: true.
  Request& diskCache(bool enabled);
  /// With false, the image is not put in the memory tier. One that is there is used. Default: true.
  Request& memoryCache(bool enabled);
  /// Default: `Priority::Normal`.
  Request& priority(Priority priority);

  /// Takes the place of `HttpOptions::proxy`, and is written in the same way. Requests with
  /// different proxies share cached images, but never a download.
  Request& proxy(std::string proxy);
  /// Used if neither the request nor the loader has a `proxy`, and no fetcher takes the URL. It is
  /// asked before each request is sent, redirects and retries included. A download that several
  /// loads share follows the first one that any of them has. The Qt adapter sets it to Qt's.
  Request& defaultProxy(ProxySource source);

  /// Loaded if this fails, after any earlier fallback. It takes this request's pixel format and
  /// priority, and its size, fit, transformations and proxy unless it has its own. It keeps out of
  /// the same tiers. If all fail, the error is the first one's.
  Request& fallback(const Request& other);

  /// Handed to `Target::onStart`.
  Request& placeholder(BitmapPtr bitmap);
  template <class T>
    requires requires(const T& image) { Adapter<T>::toBitmap(image); }
  Request& placeholder(const T& image) {
    return placeholder(Adapter<T>::toBitmap(image));
  }
  /// Handed to `Target::onFailure`.
  Request& errorImage(BitmapPtr bitmap);
  template <class T>
    requires requires(const T& image) { Adapter<T>::toBitmap(image); }
  Request& errorImage(const T& image) {
    return errorImage(Adapter<T>::toBitmap(image));
  }
  /// Shows a JPEG's early scans or its embedded thumbnail through `Target::onPreview` while it
  /// downloads. Default: off, but the views and pollers show them once a download is slow.
  Request& progressivePreviews(bool enabled = true);
  /// Takes the place of `LoaderOptions::executor`.
  Request& executor(std::shared_ptr<Executor> executor);

  // For views, which size the requests that they are given, and for `LoaderOptions::onRequest`.

  /// As it will be asked for: canonical, with no user information or fragment, so that its start
  /// tells its host. Empty for a file, bytes, a set of sized URLs or a malformed URL.
  std::string getUrl() const;
  const Rendition& rendition() const;
  CachePolicy getCachePolicy() const;
  Priority getPriority() const;
  bool hasDefaultProxy() const;
  /// Whether both were given the same URL, file or bytes, with the same headers, `cacheKey` and
  /// frame. Bytes that have a key go by that.
  bool hasSameSource(const Request& other) const;
  /// Equal for requests that have the same source, within one run of the program.
  std::size_t sourceHash() const;

 private:
  friend struct detail::RequestSpec;
  std::unique_ptr<detail::RequestSpec> spec_;
};

/// The URL as the library's own messages show it: without user information, and with "***" for the
/// value of each query parameter that is named like a secret. Thread-safe.
TRIPTYCH_API std::string redactUrl(std::string_view url);

}  // namespace triptych

#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <string_view>

#include "triptych/bitmap.h"
#include "triptych/bytes.h"
#include "triptych/codec.h"
#include "triptych/executor.h"
#include "triptych/export.h"
#include "triptych/transformation.h"

namespace triptych {

namespace detail {
struct RequestSpec;
}

/// Higher priorities go first in every queue; equal ones in the order they were asked for.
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

/// What to load, and how. A value: the loader copies what it needs.
///
///     Request(url).size(256, 256).fit(Fit::Cover).header("Authorization", token)
class TRIPTYCH_API Request {
 public:
  /// An `http`, `https` or `data` URL, or one of a scheme in `LoaderOptions::fetchers`. It never
  /// names a file, so a stranger's string is safe here. A malformed one fails the load.
  Request(std::string url);
  Request(std::string_view url) : Request(std::string(url)) {}
  Request(const char* url) : Request(std::string(url)) {}

  /// Every load checks whether the file has changed, so none is delivered at once.
  static Request fromFile(const std::filesystem::path& path);
  /// Only copies of this request share cached results, unless it is given a `cacheKey`.
  static Request fromBytes(Bytes bytes);

  Request(const Request& other);
  Request(Request&&) noexcept;
  Request& operator=(Request other) noexcept;
  ~Request();

  /// The box to fit. Default: the target's size if it states one, or else the image's own.
  /// Throws `std::invalid_argument` unless both sides are at least 1.
  Request& size(int width, int height);
  /// Default: `Fit::Contain`.
  Request& fit(Fit fit);
  /// Adds to the chain. Throws `std::invalid_argument` if the key or the function is empty.
  Request& transform(Transformation transformation);
  /// Default: `PixelFormat::Rgba`.
  Request& pixelFormat(PixelFormat format);

  /// Replaces the loader's header of that name. It never follows a redirect to another origin.
  /// A line break in it fails the load with `InvalidUrl`.
  Request& header(std::string name, std::string value);
  /// Identifies the image in place of its URL and credentials: for signed URLs and tokens that
  /// change. Everyone who gives the same key shares the image. The key is written to disk.
  Request& cacheKey(std::string key);
  Request& cachePolicy(CachePolicy policy);
  /// Default: `Priority::Normal`.
  Request& priority(Priority priority);

  /// Handed to `Target::onStart`.
  Request& placeholder(BitmapPtr bitmap);
  /// Handed to `Target::onFailure`.
  Request& errorImage(BitmapPtr bitmap);
  /// Shows a progressive JPEG through `Target::onPreview` while it downloads. Default: off.
  Request& progressivePreviews(bool enabled = true);
  /// Takes the place of `LoaderOptions::executor`.
  Request& executor(std::shared_ptr<Executor> executor);

 private:
  friend struct detail::RequestSpec;
  std::unique_ptr<detail::RequestSpec> spec_;
};

/// The URL as the library's own messages show it: without user information, and with "***" for the
/// value of each query parameter that is named like a secret. Thread-safe.
TRIPTYCH_API std::string redactUrl(std::string_view url);

}  // namespace triptych

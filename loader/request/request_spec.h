#pragma once

#include <memory>
#include <string>

#include "src/support/frame_position.h"
#include "triptych/headers.h"
#include "triptych/request.h"

namespace triptych::detail {

enum class SourceKind { Url, DataUrl, File, Bytes };

/// Starts the value that stands for a token in `RequestSpec::headers`.
inline constexpr std::string_view kAccountFollows = "account ";

/// A focal point is a whole number of these across and down, so that its key is exact.
inline constexpr double kFocalSteps = 10'000;

struct TokenSpec {
  std::string headerName;
  TokenSource source;
};

/// What `ImageCache::put` has in place of a server's answer.
struct GivenResponse {
  std::string checksum;  ///< Made beforehand, since the loop does nothing slow.
  Bytes body;
  Headers headers;
};

/// A `Request`'s contents, as the caller gave them.
struct RequestSpec {
  static const RequestSpec& of(const Request& request) { return *request.spec_; }

  static RequestSpec& of(Request& request) { return *request.spec_; }

  /// Empty if there is no token.
  std::string_view tokenHeader() const { return token ? token->headerName : std::string_view(); }

  int neededWidth() const { return rendition.box ? rendition.box->width : Request::kAny; }

  /// For a request that stands in for `other`.
  void keepPrecautionsOf(const RequestSpec& other) {
    usesMemory &= other.usesMemory;
    usesDisk &= other.usesDisk;
    if (!proxy) proxy = other.proxy;
    if (!defaultProxy) defaultProxy = other.defaultProxy;
    blockedSchemes = other.blockedSchemes;
  }

  SourceKind kind = SourceKind::Url;  ///< Never `DataUrl`: the text has not been parsed yet.
  std::string location;               ///< The URL, the path, or a serial number for bytes.
  std::shared_ptr<const Bytes> bytes;
  Rendition rendition;
  FramePosition frame;
  Headers headers;  ///< With a `token`, its header holds the account until the request is sent.
  std::shared_ptr<const TokenSpec> token;
  std::string cacheKey;
  CachePolicy cachePolicy = CachePolicy::Default;
  Priority priority = Priority::Normal;
  bool isPassingSize = false;  ///< Its bitmap is not worth keeping on disk.
  BitmapPtr placeholder;
  BitmapPtr errorImage;
  std::optional<bool> progressivePreviews;  ///< With none, the target says.
  std::shared_ptr<Executor> executor;
  std::vector<SizedUrl> sizedUrls;     ///< Narrowest first. They take the place of `location`.
  std::vector<RequestSpec> fallbacks;  ///< These have none of their own.
  bool usesMemory = true;
  bool usesDisk = true;
  std::optional<std::string> proxy;
  std::shared_ptr<const ProxySource> defaultProxy;

  // The loader's own additions.

  std::optional<Error> hookFailure;
  /// What the hook makes of this request without its size, if that is another URL or key.
  std::shared_ptr<const RequestSpec> unsized;
  std::vector<RequestSpec> hookedUrls;  ///< What it has made of each of `sizedUrls`.
  std::shared_ptr<const GivenResponse> given;
  std::vector<std::string> blockedSchemes;  ///< Their fetchers need the thread that is waiting.
};

}  // namespace triptych::detail

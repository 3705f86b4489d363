#pragma once

#include <memory>
#include <string>

#include "loader/http/cache_control.h"
#include "loader/http/url.h"
#include "loader/request/request_spec.h"
#include "loader/request/versions.h"
#include "loader/runtime/loader_context.h"

// From a request to the nested keys under which its work is shared and cached.
namespace triptych::detail {

/// Where an original comes from.
struct SourceSpec {
  SourceKind kind = SourceKind::Url;
  Url url;
  std::filesystem::path path;
  std::shared_ptr<const Bytes> bytes;
  FramePosition frame;

  Headers callerHeaders;  ///< The loader's, the request's, and the URL's user information.
  Headers headers;        ///< Those, on top of the library's own.
  CallerRules rules;
  std::shared_ptr<const TokenSpec> token;
  bool hasCallersKey = false;
  bool usesDisk = false;             ///< The loader has a disk tier, and the request allows it.
  std::optional<std::string> proxy;  ///< The request's, or else the loader's.
  std::shared_ptr<const ProxySource> defaultProxy;  ///< Null if there is a `proxy`.
  std::optional<Size> sizeForFetcher;
  std::shared_ptr<const GivenResponse> given;
  std::vector<std::string> blockedSchemes;

  std::string name;        ///< For messages and cache files: free of secrets.
  std::string primaryKey;  ///< What `evict` goes by: the canonical URL, or the caller's key.
  /// A digest of what keeps one primary key's originals apart: credentials, a client certificate,
  /// and a size that the server is told. Empty if there is none of those.
  std::string variant;
  std::string key;  ///< In full, and free of secrets.
  /// A digest of the request's own headers that Vary might name. It splits jobs, not entries.
  std::string negotiation;
  /// Equal for requests of one key that may share their work: that, their proxy and their tiers.
  std::string sharing;

  std::string
      replacedKey;  ///< What `primaryKey` would be without the caller's key, if there is one.
  /// As of when the load began. Only loads of one generation share work.
  std::shared_ptr<const Generation> generation;
  std::shared_ptr<LatestVersion> latest;

  bool isKeyedBytes() const { return kind == SourceKind::Bytes && !replacedKey.empty(); }
  /// Of the excerpt for `frame` of a video or a song, or else of that of a camera's raw file.
  std::string excerptKey(bool isOfMedia) const;
  /// `url`, or one that it leads to, free of secrets.
  std::string nameOf(std::string_view urlText) const;
  Error failure(Error cause) const;
};

/// What a load is to give.
enum class Output {
  Bitmap,
  Bytes,    ///< All of the original's.
  Nothing,  ///< It only brings what the picture needs to the disk.
};

struct ImagePlan;
using PlanPtr = std::shared_ptr<const ImagePlan>;
/// A request's plan, and then those of its fallbacks.
using Plans = std::vector<Result<PlanPtr>>;

struct ImagePlan {
  SourceSpec source;
  Rendition rendition;
  std::string renditionKey;
  std::string memoryKey;
  /// The request's, as far as it applies to this kind of source.
  CachePolicy policy = CachePolicy::Default;
  /// Shared by images that differ only in size and fit.
  std::string familyKey;
  bool isPassingSize = false;
  bool usesMemory = true;

  /// Of a set of sized URLs, the others. The first `adequateOthers` would do as well as this one,
  /// and are in order of preference.
  std::vector<PlanPtr> others;
  std::size_t adequateOthers = 0;
};

/// Calls `visit` with the plan, and then with each that would do as well, until it returns true.
template <class Visit>
PlanPtr firstAdequate(const PlanPtr& plan, Visit visit) {
  if (visit(*plan)) return plan;
  for (std::size_t index = 0; index < plan->adequateOthers; ++index) {
    if (visit(*plan->others[index])) return plan->others[index];
  }
  return nullptr;
}

void appendRenditionKey(std::string& out, const Rendition& rendition, bool withBox = true);
/// Nothing for the default.
void appendFrameKey(std::string& out, FramePosition frame);

/// Whether it leaves the image as it is, so that no resized copy is kept.
inline bool isAsStored(const Rendition& rendition) {
  return !rendition.box && rendition.transformations.empty();
}

/// Whether a load under it wants an answer to a request that is sent after the load began.
constexpr bool asksAfresh(CachePolicy policy) {
  return policy == CachePolicy::Reload || policy == CachePolicy::Revalidate;
}

/// Thread-safe, and does no I/O. Its arguments must outlive it.
class Planner {
 public:
  Planner(const LoaderContext& context, Generations& generations);

  Result<PlanPtr> plan(const RequestSpec& request) const;

  void appendFallbacks(const RequestSpec& request, Plans& plans) const;

  /// The memory key that `plan` would give if the URL is already canonical, without parsing it. For
  /// any other text it is a key that nothing has. Nothing if the request is not that plain.
  std::optional<std::string> guessMemoryKey(const RequestSpec& request) const;

  /// What is sent for a request that has no headers of its own.
  const Headers& plainHeaders() const { return plainHeaders_; }
  const CallerRules& plainRules() const { return plainRules_; }

 private:
  Result<std::shared_ptr<ImagePlan>> planOne(const RequestSpec& request) const;
  Result<PlanPtr> planSizedUrls(const RequestSpec& request) const;
  Result<void> describeUrl(const RequestSpec& request, SourceSpec& source) const;

  Result<SourceSpec> describeSource(const RequestSpec& request) const;
  Result<std::string> keepSizesApart(const RequestSpec& request, SourceSpec& source) const;

  const LoaderContext& context_;
  const LoaderOptions& options_ = context_.options;
  Generations& generations_;
  Headers libraryHeaders_;
  Headers plainHeaders_;
  CallerRules plainRules_;
};

}  // namespace triptych::detail

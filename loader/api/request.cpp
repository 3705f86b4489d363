#include "triptych/request.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <stdexcept>
#include <tuple>
#include <utility>

#include "loader/http/credentials.h"
#include "loader/http/header_fields.h"
#include "loader/http/url.h"
#include "loader/request/request_spec.h"
#include "src/support/text.h"
#include "src/support/utf8_path.h"

namespace triptych {
namespace {

// The location of bytes is only a serial number.
std::string_view comparedLocation(const detail::RequestSpec& spec) {
  const bool goesByKey = spec.kind == detail::SourceKind::Bytes && !spec.cacheKey.empty();
  return goesByKey ? spec.cacheKey : spec.location;
}

Result<detail::Url> urlOf(const detail::RequestSpec& spec) {
  return detail::parseUrl(spec.kind == detail::SourceKind::Url ? spec.location
                                                               : std::string_view());
}

}  // namespace

Request::Request(std::string url) : spec_(std::make_unique<detail::RequestSpec>()) {
  spec_->location = std::move(url);
}

Request Request::fromSizedUrls(std::vector<SizedUrl> urls) {
  std::ranges::sort(urls, {}, [](const SizedUrl& one) { return std::tie(one.width, one.url); });
  if (urls.empty() || urls.front().width < 1)
    throw std::invalid_argument(
        "there must be at least one URL, and each width must be at least 1");
  Request request("");
  request.spec_->sizedUrls = std::move(urls);
  return request;
}

Request Request::fromFile(const std::filesystem::path& path) {
  std::error_code ignored;  // The load then fails, for want of the file.
  Request request(detail::utf8Of(std::filesystem::absolute(path, ignored)));
  request.spec_->kind = detail::SourceKind::File;
  return request;
}

Request Request::fromBytes(Bytes bytes) {
  // A serial number, because hashing the bytes would be work on the calling thread.
  static std::atomic<std::uint64_t> lastSerial = 0;
  Request request(std::to_string(++lastSerial));
  request.spec_->kind = detail::SourceKind::Bytes;
  request.spec_->bytes = std::make_shared<Bytes>(std::move(bytes));
  return request;
}

Request::Request(const Request& other)
    : spec_(std::make_unique<detail::RequestSpec>(*other.spec_)) {}
Request::Request(Request&&) noexcept = default;
Request::~Request() = default;

Request& Request::operator=(Request other) noexcept {
  spec_.swap(other.spec_);
  return *this;
}

Request& Request::url(std::string url) {
  const Result<detail::Url> old = urlOf(*spec_), next = detail::parseUrl(url);
  if (old && next && old->origin == next->origin && !old->userInfo.empty() &&
      next->userInfo.empty()) {
    url = next->text;
    url.insert(next->scheme.size() + std::string_view("://").size(),
               detail::percentEncode(old->userInfo, "%/?#@\\") + '@');
  }
  spec_->kind = detail::SourceKind::Url;
  spec_->location = std::move(url);
  spec_->bytes.reset();
  spec_->sizedUrls.clear();
  return *this;
}

Request& Request::size(int width, int height) {
  if (width < 1 || height < 1)
    throw std::invalid_argument("the sides of a size must be at least 1");
  spec_->rendition.box = Size{width, height};
  return *this;
}

Request& Request::width(int width) {
  return size(width, spec_->rendition.box.value_or(Size{kAny, kAny}).height);
}

Request& Request::height(int height) {
  return size(spec_->rendition.box.value_or(Size{kAny, kAny}).width, height);
}

Request& Request::transform(Transformation transformation) {
  if (transformation.key.empty() || !transformation.apply) {
    throw std::invalid_argument("a transformation needs a key and a function");
  }
  spec_->rendition.transformations.push_back(std::move(transformation));
  return *this;
}

Request& Request::fit(Fit fit) {
  spec_->rendition.fit = fit;
  return *this;
}

Request& Request::focalPoint(double x, double y) {
  const auto inSteps = [](double fraction) {
    if (std::isnan(fraction) || fraction < 0 || fraction > 1)
      throw std::invalid_argument("a focal point must be from 0 to 1, across and down");
    return std::round(fraction * detail::kFocalSteps) / detail::kFocalSteps;
  };
  spec_->rendition.focalPoint = {inSteps(x), inSteps(y)};
  return *this;
}

Request& Request::pixelFormat(PixelFormat format) {
  spec_->rendition.pixelFormat = format;
  return *this;
}

Request& Request::frameAt(std::chrono::duration<double> time) {
  constexpr double kLatestSeconds = 1e9;
  if (std::isnan(time.count()) || time.count() < 0)
    throw std::invalid_argument("the time of a frame must not be negative");
  spec_->frame = {detail::FramePosition::Unit::Milliseconds,
                  std::llround(std::min(time.count(), kLatestSeconds) * 1000)};
  return *this;
}

Request& Request::frameAtFraction(double fraction) {
  if (std::isnan(fraction) || fraction < 0 || fraction > 1)
    throw std::invalid_argument("the fraction of a video must be from 0 to 1");
  spec_->frame = {detail::FramePosition::Unit::Millionths,
                  std::llround(fraction * detail::FramePosition::kWhole)};
  return *this;
}

Request& Request::header(std::string name, std::string value) {
  spec_->headers.push_back({std::move(name), std::move(value)});
  return *this;
}

Request& Request::token(std::string_view account, TokenSource source, std::string headerName) {
  if (!source || !detail::mayBeCredential(headerName))
    throw std::invalid_argument("a token needs a source, and a header that is for credentials");
  if (spec_->token) detail::removeHeader(spec_->headers, spec_->token->headerName);
  header(headerName, detail::concat(detail::kAccountFollows, detail::percentEncode(account, "%")));
  spec_->token = std::make_shared<detail::TokenSpec>(
      detail::TokenSpec{std::move(headerName), std::move(source)});
  return *this;
}

Request& Request::cacheKey(std::string key) {
  spec_->cacheKey = std::move(key);
  return *this;
}

Request& Request::cachePolicy(CachePolicy policy) {
  spec_->cachePolicy = policy;
  return *this;
}

Request& Request::diskCache(bool enabled) {
  spec_->usesDisk = enabled;
  return *this;
}

Request& Request::memoryCache(bool enabled) {
  spec_->usesMemory = enabled;
  return *this;
}

Request& Request::proxy(std::string proxy) {
  spec_->proxy = std::move(proxy);
  return *this;
}

Request& Request::defaultProxy(ProxySource source) {
  spec_->defaultProxy = source ? std::make_shared<ProxySource>(std::move(source)) : nullptr;
  return *this;
}

Request& Request::priority(Priority priority) {
  spec_->priority = priority;
  return *this;
}

Request& Request::fallback(const Request& other) {
  detail::RequestSpec added = *other.spec_;
  const std::vector<detail::RequestSpec> further = std::exchange(added.fallbacks, {});
  spec_->fallbacks.push_back(std::move(added));
  spec_->fallbacks.insert(spec_->fallbacks.end(), further.begin(), further.end());
  return *this;
}

Request& Request::placeholder(BitmapPtr bitmap) {
  spec_->placeholder = std::move(bitmap);
  return *this;
}

Request& Request::errorImage(BitmapPtr bitmap) {
  spec_->errorImage = std::move(bitmap);
  return *this;
}

Request& Request::progressivePreviews(bool enabled) {
  spec_->progressivePreviews = enabled;
  return *this;
}

Request& Request::executor(std::shared_ptr<Executor> executor) {
  spec_->executor = std::move(executor);
  return *this;
}

std::string Request::getUrl() const {
  Result<detail::Url> url = urlOf(*spec_);
  return url ? std::move(url->text) : std::string();
}

const Rendition& Request::rendition() const { return spec_->rendition; }
CachePolicy Request::getCachePolicy() const { return spec_->cachePolicy; }
bool Request::hasDefaultProxy() const { return spec_->defaultProxy != nullptr; }
Priority Request::getPriority() const { return spec_->priority; }

bool Request::hasSameSource(const Request& other) const {
  const auto sourceOf = [](const detail::RequestSpec& spec) {
    return std::tie(spec.kind, spec.sizedUrls, spec.headers, spec.cacheKey, spec.frame);
  };
  return sourceOf(*spec_) == sourceOf(*other.spec_) &&
         comparedLocation(*spec_) == comparedLocation(*other.spec_) &&
         spec_->tokenHeader() == other.spec_->tokenHeader();
}

std::size_t Request::sourceHash() const {
  const std::hash<std::string_view> hash;
  return hash(spec_->sizedUrls.empty() ? comparedLocation(*spec_) : spec_->sizedUrls.front().url);
}

std::string redactUrl(std::string_view url) { return detail::withoutSecrets(url); }

}  // namespace triptych

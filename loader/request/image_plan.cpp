#include "loader/request/image_plan.h"

#include <cmath>

#include "loader/http/credentials.h"
#include "loader/http/header_fields.h"
#include "loader/http/stored_headers.h"
#include "src/support/base64.h"
#include "src/support/digest.h"
#include "src/support/utf8_path.h"
#include "triptych/version.h"

namespace triptych::detail {
namespace {

// A memory key is the rendition's key, one of these, and then the rest. Only a parsed URL ever
// follows the first, so no text from a stranger can spell the key of a file or of a private image.
constexpr char kPlainUrlFollows = '<';
constexpr char kSourceKeyFollows = '>';

constexpr std::size_t kLongestNameInErrors = 200;

/// Headers pasted from a browser may include these, which only the library can get right.
Headers withoutTransferHeaders(Headers headers) {
  for (const char* name : {"Accept-Encoding", "Connection", "Content-Length", "If-Modified-Since",
                           "If-None-Match", "If-Range", "Range", "TE", "Transfer-Encoding"}) {
    removeHeader(headers, name);
  }
  return headers;
}

/// The chosen headers in a form that ignores their order and the case of their names. Whatever a
/// header that is sent as it stands may say, it never passes for the account of a token.
template <class Choice>
std::string digestOfHeaders(const Headers& headers, std::string_view tokenHeader, Choice chosen) {
  std::vector<std::string> lines;
  for (const auto& [name, value] : headers) {
    if (!chosen(name)) continue;
    const bool isLiteral = !equalsIgnoringCase(name, tokenHeader);
    const bool looksLikeAccount = concat(trim(value), ' ').starts_with(kAccountFollows);
    lines.push_back(
        concat(toLower(name), isLiteral && looksLikeAccount ? '=' : ':', trim(value), '\n'));
  }
  std::ranges::sort(lines);
  std::string text;
  for (const std::string& line : lines) text += line;
  return text.empty() ? text : sha256(text);
}

// Only a URL has a server to keep away from or to ask later. Checking a file costs no network.
CachePolicy policyFor(SourceKind kind, CachePolicy asked) {
  const bool isAboutServers =
      asked == CachePolicy::CacheOnly || asked == CachePolicy::StaleThenRefresh;
  return kind != SourceKind::Url && isAboutServers ? CachePolicy::Default : asked;
}

Error naming(Error cause, std::string_view name) {
  if (name.empty()) return cause;
  // Cut between characters, not inside one.
  std::size_t length = std::min(name.size(), kLongestNameInErrors);
  while (length < name.size() && length > 0 && (name[length] & 0xc0) == 0x80) --length;
  append(cause.message, ": ", name.substr(0, length), length < name.size() ? "..." : "");
  return cause;
}

}  // namespace

// A URL that needs a key is probably signed, under any parameter's name.
std::string SourceSpec::nameOf(std::string_view urlText) const {
  return withoutSecrets(hasCallersKey ? urlText.substr(0, urlText.find('?')) : urlText);
}

Error SourceSpec::failure(Error cause) const { return naming(std::move(cause), name); }

void appendRenditionKey(std::string& out, const Rendition& rendition, bool withBox) {
  out += static_cast<char>('0' + static_cast<int>(rendition.pixelFormat));
  if (const std::optional<Size>& box = rendition.box; box && withBox) {
    append(out, static_cast<char>('a' + static_cast<int>(rendition.fit)), box->width, 'x',
           box->height);
    if (const auto [x, y] = rendition.focalPoint;
        rendition.fit == Fit::Cover && rendition.focalPoint != FocalPoint())
      append(out, '@', std::lround(x * kFocalSteps), ',', std::lround(y * kFocalSteps));
  }
  for (const Transformation& transformation : rendition.transformations) {
    append(out, '+', transformation.key.size(), ':', transformation.key);
  }
}

Planner::Planner(const LoaderOptions& options, Generations& generations)
    : options_(options), generations_(generations) {
  std::string accepted;
  // Entries under `Vary: Accept` are found only while this stays the same. Nor should a server be
  // tempted to send a rarer format, whose library may be missing, in place of a common one.
  constexpr std::string_view kOffered =
      "image/avif image/webp image/jpeg image/png image/gif image/bmp";
  for (const std::string& type : decodableMediaTypes()) {
    if (contains(kOffered, type)) append(accepted, type, ',');
  }
  const std::string& agent = options.http.userAgent;
  libraryHeaders_ = {{"User-Agent", agent.empty() ? concat(kOwnAgent, version()) : agent},
                     {"Accept", accepted + "*/*;q=0.1"},
                     {"Accept-Encoding", "gzip"}};
  plainHeaders_ = overlaid(libraryHeaders_, withoutTransferHeaders(options.http.headers));
  plainRules_ = CallerRules::of(plainHeaders_);
  if (Result<void> valid = checkHeaders(plainHeaders_); !valid)
    throw std::invalid_argument(valid.error().message);
}

std::optional<std::string> Planner::guessMemoryKey(const RequestSpec& request) const {
  if (request.kind != SourceKind::Url || !request.headers.empty() || !request.cacheKey.empty() ||
      !request.sizedUrls.empty())
    return std::nullopt;
  constexpr std::size_t kUsualRenditionKey = 24;
  std::string key;
  key.reserve(kUsualRenditionKey + request.location.size());
  appendRenditionKey(key, request.rendition);
  key += kPlainUrlFollows;
  key += request.location;
  return key;
}

Result<void> Planner::describeUrl(const RequestSpec& request, SourceSpec& source) const {
  Result<Url> url = parseUrl(request.location);
  if (!url) return url.error();
  source.url = std::move(*url);
  const std::string& scheme = source.url.scheme;
  if (scheme == "data") {
    source.kind = SourceKind::DataUrl;
    source.name = "a data URL";
    source.primaryKey = "data:" + sha256(source.url.text);
    return {};
  }
  if (!source.url.isHttp() && !options_.fetchers.contains(scheme)) {
    return Error{ErrorKind::InvalidUrl, concat("the scheme \"", scheme, "\" is not supported")};
  }
  if (Result<void> valid = checkHeaders(request.headers); !valid) return valid;

  Headers own = withoutTransferHeaders(request.headers);
  if (!source.url.userInfo.empty() && !findHeader(own, "Authorization")) {
    own.push_back({"Authorization", "Basic " + encodeBase64(asBytes(source.url.userInfo))});
  }
  source.callerHeaders = overlaid(withoutTransferHeaders(options_.http.headers), own);
  source.headers = overlaid(libraryHeaders_, source.callerHeaders);
  source.negotiation = digestOfHeaders(own, request.tokenHeader(),
                                       [](std::string_view name) { return !looksSecret(name); });
  source.rules = own.empty() ? plainRules_ : CallerRules::of(source.callerHeaders);
  source.token = request.token;
  source.hasCallersKey = !request.cacheKey.empty();
  source.primaryKey = source.url.storedAs();
  source.name = source.nameOf(source.primaryKey);
  if (!source.hasCallersKey)
    source.credentialDigest =
        digestOfHeaders(source.callerHeaders, request.tokenHeader(), mayBeCredential);
  return {};
}

Result<PlanPtr> Planner::plan(const RequestSpec& request) const {
  if (!request.sizedUrls.empty()) return planSizedUrls(request);
  Result<std::shared_ptr<ImagePlan>> plan = planOne(request);
  if (!plan) return plan.error();
  return std::move(*plan);
}

Result<PlanPtr> Planner::planSizedUrls(const RequestSpec& request) const {
  const int needed = request.rendition.box ? request.rendition.box->width : Request::kAny;
  std::vector<std::shared_ptr<ImagePlan>> adequate, narrow;
  std::optional<Error> malformed;
  RequestSpec one = request;
  for (const auto& [url, width] : request.sizedUrls) {
    one.location = url;
    if (!request.cacheKey.empty()) one.cacheKey = concat(request.cacheKey, ' ', width, 'w');
    Result<std::shared_ptr<ImagePlan>> plan = planOne(one);
    if (plan) (width >= needed ? adequate : narrow).push_back(std::move(*plan));
    if (!plan) malformed = plan.error();
  }
  const std::size_t adequateCount = std::max<std::size_t>(1, adequate.size());
  adequate.insert(adequate.end(), narrow.rbegin(), narrow.rend());
  if (adequate.empty()) return malformed.value();
  ImagePlan& chosen = *adequate.front();
  chosen.others.assign(adequate.begin() + 1, adequate.end());
  if (chosen.policy != CachePolicy::Reload) chosen.adequateOthers = adequateCount - 1;
  if (chosen.policy == CachePolicy::CacheOnly) chosen.adequateOthers = chosen.others.size();
  return adequate.front();
}

void Planner::appendFallbacks(const RequestSpec& request, Plans& plans) const {
  for (RequestSpec fallback : request.fallbacks) {
    Rendition& own = fallback.rendition;
    own.pixelFormat = request.rendition.pixelFormat;
    fallback.isPassingSize = request.isPassingSize;
    if (own.transformations.empty()) own.transformations = request.rendition.transformations;
    if (!own.box && own.fit == Fit::Contain) own.fit = request.rendition.fit;
    if (!own.box) own.box = request.rendition.box;
    plans.push_back(plan(fallback));
  }
}

Result<std::shared_ptr<ImagePlan>> Planner::planOne(const RequestSpec& request) const {
  auto plan = std::make_shared<ImagePlan>();
  SourceSpec& source = plan->source;
  source.kind = request.kind;
  if (request.kind == SourceKind::Url) {
    if (Result<void> valid = describeUrl(request, source); !valid)
      return naming(valid.error(), withoutSecrets(request.location));
  } else {
    const bool isFile = request.kind == SourceKind::File;
    source.path = pathOfUtf8(request.location);
    source.bytes = request.bytes;
    source.name = isFile ? request.location : "an image in memory";
    // The space keeps these apart from every URL.
    source.primaryKey = concat(isFile ? "file " : "bytes ", percentEncode(request.location, "%"));
  }

  const bool keyedByUrl = source.kind == SourceKind::Url && request.cacheKey.empty();
  if (!request.cacheKey.empty())
    source.replacedKey =
        std::exchange(source.primaryKey, "key " + percentEncode(request.cacheKey, "%"));
  source.key = source.primaryKey;
  if (keyedByUrl && (source.name != source.primaryKey || !source.credentialDigest.empty())) {
    source.key =
        concat("private ", sha256(concat(source.primaryKey, '\n', source.credentialDigest)));
  }

  source.generation = generations_.current(source.primaryKey);
  source.latest = generations_.latestOf(source.key);
  plan->policy = policyFor(source.kind, request.cachePolicy);
  plan->rendition = request.rendition;
  plan->isPassingSize = request.isPassingSize;
  appendRenditionKey(plan->renditionKey, request.rendition);
  // The loader's own credentials are the same for everything in its memory tier.
  const bool plain = keyedByUrl && source.url.userInfo.empty() &&
                     std::ranges::none_of(request.headers, mayBeCredential, &Header::name);
  const std::string sourcePart =
      concat(plain ? kPlainUrlFollows : kSourceKeyFollows, plain ? source.primaryKey : source.key);
  plan->memoryKey = plan->renditionKey + sourcePart;
  appendRenditionKey(plan->familyKey, request.rendition, false);
  if (!plain) plan->familyKey += sourcePart;  // Otherwise the primary key says it all.
  return plan;
}

}  // namespace triptych::detail

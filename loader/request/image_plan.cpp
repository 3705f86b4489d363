#include "loader/request/image_plan.h"

#include <cmath>

#include "loader/http/credentials.h"
#include "loader/http/header_fields.h"
#include "loader/http/stored_headers.h"
#include "loader/request/request_hook.h"
#include "loader/runtime/guarded.h"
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

void addToVariant(SourceSpec& source, std::string_view difference) {
  source.variant = sha256(concat(source.variant, '\n', difference));
}

std::string keyOf(const SourceSpec& source, bool holdsSecrets) {
  if (!holdsSecrets && source.variant.empty()) return source.primaryKey;
  return concat("private ", sha256(concat(source.primaryKey, '\n', source.variant)));
}

std::string sharingOf(const RequestSpec& request, const SourceSpec& source) {
  std::string sharing = source.negotiation;
  if (!request.usesDisk) sharing += "-disk";
  if (request.proxy) append(sharing, "+proxy", sha256(*request.proxy));
  for (const std::string& scheme : request.blockedSchemes) append(sharing, '-', scheme, ':');
  if (request.given) append(sharing, "+given", nextSequence());
  return sharing;
}

}  // namespace

// A URL that needs a key is probably signed, under any parameter's name.
std::string SourceSpec::nameOf(std::string_view urlText) const {
  return withoutSecrets(hasCallersKey ? urlText.substr(0, urlText.find('?')) : urlText);
}

std::string SourceSpec::excerptKey(bool isOfMedia) const {
  std::string part = isOfMedia ? "media" : "previews";
  if (isOfMedia) appendFrameKey(part, frame);
  return concat(part, ' ', key);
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

void appendFrameKey(std::string& out, FramePosition frame) {
  if (!frame.isDefault())
    append(out, frame.unit == FramePosition::Unit::Milliseconds ? "#t" : "#f", frame.count);
}

Planner::Planner(const LoaderContext& context, Generations& generations)
    : context_(context), generations_(generations) {
  std::string accepted;
  // Entries under `Vary: Accept` are found only while this stays the same. Nor should a server be
  // tempted to send a rarer format, whose library may be missing, in place of a common one.
  constexpr std::string_view kOffered =
      "image/avif image/webp image/jpeg image/png image/gif image/bmp";
  for (const std::string& type : decodableMediaTypes()) {
    if (contains(kOffered, type)) append(accepted, type, ',');
  }
  const std::string& agent = options_.http.userAgent;
  libraryHeaders_ = {{"User-Agent", agent.empty() ? concat(kOwnAgent, version()) : agent},
                     {"Accept", accepted + "*/*;q=0.1"},
                     {"Accept-Encoding", "gzip"}};
  plainHeaders_ = overlaid(libraryHeaders_, withoutTransferHeaders(options_.http.headers));
  plainRules_ = CallerRules::of(plainHeaders_);
  if (Result<void> valid = checkHeaders(plainHeaders_); !valid)
    throw std::invalid_argument(valid.error().message);
}

std::optional<std::string> Planner::guessMemoryKey(const RequestSpec& request) const {
  if (request.kind != SourceKind::Url || !request.headers.empty() || !request.cacheKey.empty() ||
      !request.sizedUrls.empty() || request.unsized || request.hookFailure)
    return std::nullopt;
  constexpr std::size_t kUsualRenditionKey = 24;
  std::string key;
  key.reserve(kUsualRenditionKey + request.location.size());
  appendRenditionKey(key, request.rendition);
  appendFrameKey(key, request.frame);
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
    source.variant = digestOfHeaders(source.callerHeaders, request.tokenHeader(), mayBeCredential);
  if (context_.clientCertificate && scheme == "https")
    addToVariant(source, "certificate " + context_.clientCertificate->digest);
  source.proxy = request.proxy ? request.proxy : options_.http.proxy;
  if (!source.proxy) source.defaultProxy = request.defaultProxy;
  source.given = request.given;
  source.blockedSchemes = request.blockedSchemes;
  return {};
}

Result<SourceSpec> Planner::describeSource(const RequestSpec& request) const {
  if (request.hookFailure) return *request.hookFailure;
  SourceSpec source;
  source.kind = request.kind;
  source.frame = request.frame;
  source.usesDisk = request.usesDisk && context_.hasDisk();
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
  if (!request.cacheKey.empty())
    source.replacedKey =
        std::exchange(source.primaryKey, "key " + percentEncode(request.cacheKey, "%"));
  source.sharing = sharingOf(request, source);
  return source;
}

// Where the size decides what the server sends, all sizes keep one primary key, so that `evict`
// finds them. Returns what tells this one from the others, or nothing if there is no need.
Result<std::string> Planner::keepSizesApart(const RequestSpec& request, SourceSpec& source) const {
  if (source.kind != SourceKind::Url || !request.rendition.box) return "";
  const auto fetcher = options_.fetchers.find(source.url.scheme);
  const Result<bool> wantsSize = resultOf([&]() -> Result<bool> {
    return fetcher != options_.fetchers.end() && fetcher->second->wantsSize(source.url.text);
  });
  if (!wantsSize) return source.failure(wantsSize.error());
  if (*wantsSize) source.sizeForFetcher = request.rendition.box;

  std::string difference;
  Result<SourceSpec> unsized = request.unsized ? describeSource(*request.unsized) : Error();
  if (unsized) difference = std::exchange(source.primaryKey, std::move(unsized->primaryKey));
  // Under a caller's key the URL may be new each time, so there it is the size that counts.
  if (*wantsSize || (request.unsized && source.hasCallersKey)) {
    const auto [width, height] = *request.rendition.box;
    append(difference, ' ', width, 'x', height, ' ', static_cast<int>(request.rendition.fit));
  }
  return difference;
}

Result<PlanPtr> Planner::plan(const RequestSpec& request) const {
  if (!request.sizedUrls.empty()) return planSizedUrls(request);
  Result<std::shared_ptr<ImagePlan>> plan = planOne(request);
  if (!plan) return plan.error();
  return std::move(*plan);
}

Result<PlanPtr> Planner::planSizedUrls(const RequestSpec& request) const {
  std::vector<std::shared_ptr<ImagePlan>> adequate, narrow;
  std::optional<Error> malformed;
  for (std::size_t index = 0; index < request.sizedUrls.size(); ++index) {
    const SizedUrl& url = request.sizedUrls[index];
    RequestSpec one = request.hookedUrls.empty() ? oneOf(request, url) : request.hookedUrls[index];
    one.blockedSchemes = request.blockedSchemes;
    one.given = request.given;
    Result<std::shared_ptr<ImagePlan>> plan = planOne(one);
    if (plan) (url.width >= request.neededWidth() ? adequate : narrow).push_back(std::move(*plan));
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
    fallback.keepPrecautionsOf(request);
    plans.push_back(plan(applyHook(options_, std::move(fallback))));
  }
}

Result<std::shared_ptr<ImagePlan>> Planner::planOne(const RequestSpec& request) const {
  Result<SourceSpec> described = describeSource(request);
  if (!described) return described.error();
  auto plan = std::make_shared<ImagePlan>();
  SourceSpec& source = plan->source = std::move(*described);
  const Result<std::string> size = keepSizesApart(request, source);
  if (!size) return size.error();

  const bool keyedByUrl = source.kind == SourceKind::Url && request.cacheKey.empty();
  source.key = keyOf(source, keyedByUrl && source.name != source.primaryKey);
  // The loader's own credentials are the same for everything in its memory tier.
  const bool plain = keyedByUrl && source.url.userInfo.empty() &&
                     std::ranges::none_of(request.headers, mayBeCredential, &Header::name);
  appendRenditionKey(plan->familyKey, request.rendition, false);
  appendFrameKey(plan->familyKey, request.frame);
  // Otherwise the primary key says it all.
  if (!plain) append(plan->familyKey, kSourceKeyFollows, source.variant);
  if (!size->empty()) {
    addToVariant(source, "size " + *size);
    source.key = keyOf(source, true);
  }

  source.generation = generations_.current(source.primaryKey);
  source.latest = generations_.latestOf(source.key);
  plan->policy = source.given ? CachePolicy::Reload : policyFor(source.kind, request.cachePolicy);
  plan->rendition = request.rendition;
  plan->isPassingSize = request.isPassingSize;
  plan->usesMemory = request.usesMemory;
  appendRenditionKey(plan->renditionKey, request.rendition);
  appendFrameKey(plan->renditionKey, request.frame);
  plan->memoryKey = plain && size->empty()
                        ? concat(plan->renditionKey, kPlainUrlFollows, source.primaryKey)
                        : concat(plan->renditionKey, kSourceKeyFollows, source.key);
  return plan;
}

}  // namespace triptych::detail

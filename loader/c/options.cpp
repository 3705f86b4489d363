#include "loader/c/options.h"

#include <algorithm>
#include <array>
#include <climits>

#include "loader/c/errors.h"
#include "src/support/utf8_path.h"

namespace triptych::c {
namespace {

void setString(LoaderOptions& options, triptych_option option, const std::string& value) {
  HttpOptions& http = options.http;
  switch (option) {
    case TRIPTYCH_OPTION_APP_NAME: options.appName = value; break;
    case TRIPTYCH_OPTION_CACHE_DIRECTORY: options.cacheDirectory = detail::pathOfUtf8(value); break;
    case TRIPTYCH_OPTION_USER_AGENT: http.userAgent = value; break;
    case TRIPTYCH_OPTION_PROXY: http.proxy = value; break;
    case TRIPTYCH_OPTION_CA_FILE: http.caFile = detail::pathOfUtf8(value); break;
    case TRIPTYCH_OPTION_CLIENT_CERTIFICATE:
      http.clientCertificate = detail::pathOfUtf8(value);
      break;
    case TRIPTYCH_OPTION_CLIENT_KEY: http.clientKey = detail::pathOfUtf8(value); break;
    case TRIPTYCH_OPTION_CLIENT_KEY_PASSWORD: http.clientKeyPassword = value; break;
    default: throw std::invalid_argument(detail::concat(option, " is not an option for a string"));
  }
}

void setNumber(LoaderOptions& options, triptych_option option, std::int64_t value) {
  const auto within = [&](std::int64_t least, std::int64_t most = INT64_MAX) {
    if (value >= least && value <= most) return value;
    throw std::invalid_argument(
        detail::concat("option ", option, " must be from ", least, " to ", most, ", not ", value));
  };
  const auto count = [&](int least) { return static_cast<int>(within(least, INT_MAX)); };
  const auto time = [&] { return std::chrono::milliseconds(within(1)); };
  HttpOptions& http = options.http;
  switch (option) {
    case TRIPTYCH_OPTION_DISK_CACHE_BYTES: options.diskCacheBytes = within(0); break;
    case TRIPTYCH_OPTION_MEMORY_CACHE_BYTES:
      options.memoryCacheBytes = static_cast<std::size_t>(within(0, PTRDIFF_MAX));
      break;
    case TRIPTYCH_OPTION_MAX_BODY_BYTES: options.maxBodyBytes = within(1); break;
    case TRIPTYCH_OPTION_MAX_PIXELS: options.decodeLimits.maxPixels = within(1); break;
    case TRIPTYCH_OPTION_DECODE_THREADS: options.decodeThreads = count(1); break;
    case TRIPTYCH_OPTION_MAX_DOWNLOADS: http.maxDownloads = count(1); break;
    case TRIPTYCH_OPTION_MAX_RETRIES: http.maxRetries = count(0); break;
    case TRIPTYCH_OPTION_CONNECT_TIMEOUT_MS: http.connectTimeout = time(); break;
    case TRIPTYCH_OPTION_STALL_TIMEOUT_MS: http.stallTimeout = time(); break;
    case TRIPTYCH_OPTION_TOTAL_TIMEOUT_MS: http.totalTimeout = time(); break;
    case TRIPTYCH_OPTION_BLOCK_PRIVATE_ADDRESSES:
      http.blockPrivateAddresses = within(0, 1) == 1;
      break;
    case TRIPTYCH_OPTION_MEDIA: options.media = within(0, 1) == 1; break;
    default: throw std::invalid_argument(detail::concat(option, " is not an option for a number"));
  }
}

Result<std::optional<std::string>> askForProxy(triptych_proxy_fn callback, void* data,
                                               const std::string& url) {
  std::array<char, 2048> proxy{};
  const int answer = callback(data, url.c_str(), proxy.data(), proxy.size());
  if (answer == 0) return std::nullopt;
  const auto end = std::ranges::find(proxy, '\0');
  if (answer == 1 && end != proxy.end()) return std::string(proxy.begin(), end);
  return Error{ErrorKind::Blocked, "the program could not say which proxy to use"};
}

}  // namespace
}  // namespace triptych::c

using namespace triptych::c;

triptych_options* triptych_options_new() {
  return guardedValue([] { return new triptych_options; });
}

void triptych_options_free(triptych_options* options) { destroy(options); }

triptych_code triptych_options_set_string(triptych_options* options, triptych_option option,
                                          const char* value) {
  return guarded([&] { setString(checked(options).options, option, textOf(value, "value")); });
}

triptych_code triptych_options_set_number(triptych_options* options, triptych_option option,
                                          int64_t value) {
  return guarded([&] { setNumber(checked(options).options, option, value); });
}

triptych_code triptych_options_set_proxy_callback(triptych_options* options,
                                                  triptych_proxy_fn callback, void* data,
                                                  triptych_release_fn release) {
  return guarded([&] {
    const triptych::ProxySource source = [callback, owned = adopt(data, release)](const auto& url) {
      return askForProxy(callback, owned.get(), url);
    };
    require(callback != nullptr, "the callback is NULL");
    checked(options).options.onRequest = [source](triptych::Request& request) {
      request.defaultProxy(source);
    };
  });
}

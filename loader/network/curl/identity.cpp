#include "loader/network/curl/identity.h"

namespace triptych::detail {
namespace {

bool setBlob(CURL* easy, CURLoption option, const std::string& contents) {
  curl_blob blob{const_cast<char*>(contents.data()), contents.size(), CURL_BLOB_NOCOPY};
  return contents.empty() || curl_easy_setopt(easy, option, &blob) == CURLE_OK;
}

// It takes a blob without a word, and then shows no certificate.
bool usesGnuTls() {
  const char* library = curl_version_info(CURLVERSION_NOW)->ssl_version;
  return library != nullptr && std::string_view(library).starts_with("GnuTLS");
}

}  // namespace

Result<void> setClientCertificate(CURL* easy, const LoaderContext& context) {
  const ClientCertificate& identity = context.clientCertificate.value();
  const HttpOptions& options = context.options.http;
  const auto setText = [easy](CURLoption option, const std::string& text) {
    return curl_easy_setopt(easy, option, text.c_str()) == CURLE_OK;
  };
  const bool hasFiles =
      usesGnuTls()
          ? setText(CURLOPT_SSLCERT, options.clientCertificate.string()) &&
                (identity.key.empty() || setText(CURLOPT_SSLKEY, options.clientKey.string()))
          : setBlob(easy, CURLOPT_SSLCERT_BLOB, identity.certificate) &&
                setBlob(easy, CURLOPT_SSLKEY_BLOB, identity.key);
  // With no password at all, OpenSSL would ask for one on the terminal.
  if (hasFiles && setText(CURLOPT_SSLCERTTYPE, identity.isPem() ? "PEM" : "P12") &&
      setText(CURLOPT_KEYPASSWD, options.clientKeyPassword))
    return {};
  return Error{ErrorKind::Tls, "this libcurl cannot show a client certificate"};
}

}  // namespace triptych::detail

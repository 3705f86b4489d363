#include "loader/system/trust.h"
// They need the one above.
#define SECURITY_WIN32
#include <schannel.h>
#include <security.h>
#include <wincrypt.h>

#include "src/support/c_handle.h"
#include "src/support/utf8_path.h"
#include "src/system/windows_module.h"

namespace triptych::detail {
namespace {

bool isTrustedFor(const CERT_CONTEXT& certificate, std::wstring host) {
  char serverUse[] = szOID_PKIX_KP_SERVER_AUTH;
  char* uses[] = {serverUse};
  CERT_CHAIN_PARA wanted{};
  wanted.cbSize = sizeof wanted;
  wanted.RequestedUsage.Usage = {1, uses};
  const CERT_CHAIN_CONTEXT* found = nullptr;
  if (CertGetCertificateChain(nullptr, &certificate, nullptr, certificate.hCertStore, &wanted, 0,
                              nullptr, &found) == 0)
    return false;
  const CHandle<const CERT_CHAIN_CONTEXT, CertFreeCertificateChain> chain(found);
  SSL_EXTRA_CERT_CHAIN_POLICY_PARA server{};
  server.cbSize = sizeof server;
  server.dwAuthType = AUTHTYPE_SERVER;
  server.pwszServerName = host.data();
  CERT_CHAIN_POLICY_PARA policy{sizeof policy, 0, &server};
  CERT_CHAIN_POLICY_STATUS verdict{};
  verdict.cbSize = sizeof verdict;
  return CertVerifyCertificateChainPolicy(CERT_CHAIN_POLICY_SSL, found, &policy, &verdict) != 0 &&
         verdict.dwError == 0;
}

}  // namespace

// Wine's Schannel accepts any certificate, and many games are played under Wine.
bool confirmsPeer(CURL* easy, const std::string& host) {
  static const bool isWine =
      functionIn(GetModuleHandleW(L"ntdll.dll"), "wine_get_version") != nullptr;
  if (!isWine) return true;
  const curl_tlssessioninfo* session = nullptr;
  if (curl_easy_getinfo(easy, CURLINFO_TLS_SSL_PTR, &session) != CURLE_OK) return false;
  if (session->backend != CURLSSLBACKEND_SCHANNEL) return true;
  const CERT_CONTEXT* sent = nullptr;
  if (session->internals == nullptr ||
      QueryContextAttributesW(static_cast<CtxtHandle*>(session->internals),
                              SECPKG_ATTR_REMOTE_CERT_CONTEXT,
                              static_cast<void*>(&sent)) != SEC_E_OK)
    return false;
  const CHandle<const CERT_CONTEXT, CertFreeCertificateContext> certificate(sent);
  return isTrustedFor(*certificate, {host.begin(), host.end()});
}

// Windows's own TLS has no exit handler.
void keepTlsAliveAtExit() {}

CURLcode setTrust(CURL* easy, const std::filesystem::path& caFile) {
  // Schannel would fetch revocation lists inside the handshake, on the thread that every download
  // shares. The system's store is its default, but another TLS library has to be told.
  const long options = CURLSSLOPT_NO_REVOKE | (caFile.empty() ? CURLSSLOPT_NATIVE_CA : 0);
  curl_easy_setopt(easy, CURLOPT_SSL_OPTIONS, options);
  curl_easy_setopt(easy, CURLOPT_PROXY_SSL_OPTIONS, long{CURLSSLOPT_NO_REVOKE});
  return caFile.empty() ? CURLE_OK : curl_easy_setopt(easy, CURLOPT_CAINFO, utf8Of(caFile).c_str());
}

}  // namespace triptych::detail

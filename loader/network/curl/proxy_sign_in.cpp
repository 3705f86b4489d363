#include "loader/network/curl/proxy_sign_in.h"

#include <initializer_list>

namespace triptych::detail {

bool ProxySignIn::tryAnother(Schemes offered, Schemes supported) {
  for (const Schemes next : {CURLAUTH_NEGOTIATE, CURLAUTH_NTLM, CURLAUTH_DIGEST, CURLAUTH_BASIC}) {
    if ((next & offered & supported & ~tried_) == 0) continue;
    scheme_ = next;
    tried_ |= next;
    return true;
  }
  return false;
}

ProxySignIn::Schemes ProxySignIn::supported() {
  const int features = curl_version_info(CURLVERSION_NOW)->features;
  return CURLAUTH_BASIC | CURLAUTH_DIGEST |
         ((features & CURL_VERSION_NTLM) != 0 ? CURLAUTH_NTLM : 0) |
         ((features & CURL_VERSION_SPNEGO) != 0 ? CURLAUTH_NEGOTIATE : 0);
}

}  // namespace triptych::detail

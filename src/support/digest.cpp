#include "src/support/digest.h"

// The one-shot functions, unlike EVP, neither load OpenSSL's configuration and providers, which
// takes milliseconds of every start, nor refuse MD5 on a FIPS system.
#define OPENSSL_SUPPRESS_DEPRECATED
#include <openssl/md5.h>
#include <openssl/sha.h>
#include <xxhash.h>

#include "triptych/bytes.h"

namespace triptych::detail {
namespace {

std::string toHex(ByteView bytes) {
  constexpr std::string_view kDigits = "0123456789abcdef";
  std::string hex;
  hex.reserve(bytes.size() * 2);
  for (const std::uint8_t byte : bytes) {
    hex += kDigits[byte >> 4];
    hex += kDigits[byte & 15];
  }
  return hex;
}

}  // namespace

std::string md5(std::string_view data) {
  std::uint8_t digest[MD5_DIGEST_LENGTH];
  MD5(asBytes(data).data(), data.size(), digest);
  return toHex(digest);
}

std::string sha256(std::string_view data) {
  std::uint8_t digest[SHA256_DIGEST_LENGTH];
  SHA256_CTX context;
  SHA256_Init(&context);
  SHA256_Update(&context, data.data(), data.size());
  SHA256_Final(digest, &context);
  return toHex(digest);
}

std::string checksum(std::string_view data) {
  XXH128_canonical_t canonical;
  XXH128_canonicalFromHash(&canonical, XXH3_128bits(data.data(), data.size()));
  return toHex(canonical.digest);
}

}  // namespace triptych::detail

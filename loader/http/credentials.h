#pragma once

#include <string>
#include <string_view>

// Which parts of a request may be secret. Those reach no log, message or cache file.
namespace triptych::detail {

/// Whether a header or query parameter is named like a secret, as "X-Api-Key" and "sig" are.
bool looksSecret(std::string_view name);

/// Whether a header of the caller's may identify someone. Any header might, apart from a few that
/// only choose among representations.
bool mayBeCredential(std::string_view headerName);

/// Any text that was meant as a URL, on one line, without its user information and without the
/// values of query parameters that look secret. Other text stays as it is.
std::string withoutSecrets(std::string_view url);

}  // namespace triptych::detail

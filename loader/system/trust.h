#pragma once

#include <curl/curl.h>

#include <filesystem>
#include <string>

namespace triptych::detail {

/// Trusts `caFile`, or if that is empty what the system does.
CURLcode setTrust(CURL* easy, const std::filesystem::path& caFile);

/// Asked before each request over TLS that relies on the system's certificates. False if the system
/// has let through a server that it should not have.
bool confirmsPeer(CURL* easy, const std::string& host);

/// Call before registering what is to stop a transport at exit. OpenSSL's own exit handler, which
/// frees what a transfer is using, then either runs later or not at all.
void keepTlsAliveAtExit();

}  // namespace triptych::detail

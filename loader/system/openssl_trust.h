#pragma once

#include "loader/system/trust.h"

namespace triptych::detail {

/// Does the job of `CURLOPT_CAPATH`, which would make libcurl parse its file of certificates again
/// for each connection. `directory` must outlive the connections. False if libcurl's TLS is not the
/// OpenSSL that we link to.
bool trustHashedDirectory(CURL* easy, const char* directory);

}  // namespace triptych::detail

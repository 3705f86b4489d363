#pragma once

#include <optional>
#include <string>

#include "triptych/loader_options.h"

namespace triptych::detail {

/// The files' contents. They are read once, so that what is sent is what the keys were made for.
struct ClientCertificate {
  /// Nothing if the options name none. Throws `std::invalid_argument` if a file cannot be read.
  static std::optional<ClientCertificate> read(const LoaderOptions& options);

  bool isPem() const { return certificate.find("-----BEGIN") != std::string::npos; }

  std::string certificate;
  std::string key;  ///< Empty if it is with the certificate.
  std::string digest;
};

}  // namespace triptych::detail

#include "loader/runtime/client_certificate.h"

#include "src/support/digest.h"
#include "src/support/file_reading.h"
#include "src/support/text.h"
#include "src/support/utf8_path.h"

namespace triptych::detail {
namespace {

std::string readIdentityFile(FileSystem& files, const std::filesystem::path& path,
                             std::string_view what) {
  constexpr std::uint64_t kMostBytes = 1 << 20;
  std::string cause = "there is no such file";
  try {
    if (const std::unique_ptr<File> file = files.open(path, OpenMode::Read)) {
      const std::uint64_t size = file->status().size;
      if (size > 0 && size <= kMostBytes) return readAll(*file);
      cause = size == 0 ? "it is empty" : "it is too large to be one";
    }
  } catch (const std::system_error& failure) {
    cause = failure.code().message();
  }
  throw std::invalid_argument(concat("cannot read the ", what, ' ', utf8Of(path), ": ", cause));
}

}  // namespace

std::optional<ClientCertificate> ClientCertificate::read(const LoaderOptions& options) {
  const HttpOptions& http = options.http;
  if (http.clientCertificate.empty()) return std::nullopt;
  ClientCertificate found;
  found.certificate =
      readIdentityFile(*options.fileSystem, http.clientCertificate, "client certificate");
  if (!http.clientKey.empty())
    found.key = readIdentityFile(*options.fileSystem, http.clientKey, "client key");
  // A certificate is public, so it takes the key too to reach its entries.
  found.digest = sha256(found.certificate + found.key);
  return found;
}

}  // namespace triptych::detail

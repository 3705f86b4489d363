#pragma once

#include "tests/support/images.h"
#include "tests/support/nginx.h"

namespace triptych::test {

/// Certificates for "ann" and "bob", and nginx, which shows each a picture of their own: red for
/// Ann, blue for Bob, and with no certificate a 403.
class ClientIdentities {
 public:
  ClientIdentities() {
    for (const std::string name : {"ann", "bob"}) {
      openSsl({"req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes",
               "-days", "1", "-subj", "/CN=" + name, "-keyout", file(name + ".key"), "-out",
               file(name + ".crt")});
      writeFile(file("both.crt"), readFile(file(name + ".crt")), std::ios::app);
      writeFile(file(name + ".pem"), readFile(file(name + ".crt")) + readFile(file(name + ".key")));
    }
    nginx_.emplace(Nginx::Setup{
        .tls = true,
        .server =
            concat("ssl_verify_client optional; ssl_client_certificate ", file("both.crt"), ';',
                   "location /photo { expires 1h; try_files /$ssl_client_s_dn.png =403; }",
                   "location /moved { return 302 $arg_to/photo; }")});
    writeFile(server().root() / "CN=ann.png", solidPng(kRed));
    writeFile(server().root() / "CN=bob.png", solidPng(kBlue));
  }

  /// "ann.crt", "ann.key", or "ann.pem" with both.
  std::string file(const std::string& name) const { return files_ / name; }
  Nginx& server() { return nginx_.value(); }

  static void openSsl(std::vector<std::string> words) {
    words.insert(words.begin(), "openssl");
    if (const Finished made = run(words); made.status != 0) throw std::runtime_error(made.err);
  }

 private:
  ScratchDirectory files_;
  std::optional<Nginx> nginx_;
};

}  // namespace triptych::test

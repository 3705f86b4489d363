#include "tests/support/nginx.h"

#include <unistd.h>

#include <csignal>

#include "tests/support/loopback.h"
#include "tests/support/wine.h"

namespace triptych::test {

Nginx::Nginx(const Setup& setup) : tls_(setup.tls) {
  const std::string folder = files_.path();
  fs::create_directory(root());
  std::string tls;
  if (setup.tls) {
    // Wine 8 refuses an ECDSA signature if either half starts with a zero byte.
    const bool forWine = !windowsPrograms().empty();
    const Finished made =
        run({"openssl", "req", "-x509", "-newkey", forWine ? "rsa" : "ec", "-pkeyopt",
             forWine ? "rsa_keygen_bits:2048" : "ec_paramgen_curve:P-256", "-nodes", "-days", "1",
             "-subj", "/CN=" + files_.path().filename().string(), "-addext",
             "subjectAltName=" + setup.certifiedAs, "-keyout", files_ / "key.pem", "-out",
             certificate()});
    if (made.status != 0) throw std::runtime_error(made.err);
    tls = concat(setup.http2 ? " ssl http2" : " ssl",
                 "; ssl_certificate certificate.pem; ssl_certificate_key key.pem");
  }
  // nginx inherits it. So the port cannot be taken meanwhile, and early requests just wait.
  const int listener = listenOnLoopback(SOCK_NONBLOCK, port_);
  std::string config = "daemon off; user root; pid nginx.pid; events {}\nhttp {\n";
  for (const char* kind : {"client_body", "proxy", "fastcgi", "uwsgi", "scgi"})
    detail::append(config, kind, "_temp_path ", kind, ";\n");
  detail::append(config,
                 "log_format brief '$server_protocol $status $connection'; access_log access.log "
                 "brief; sendfile on;\n",
                 setup.http, "\nserver { listen 127.0.0.1:", port_, tls, "; root www; ",
                 setup.server, " } }\n");
  writeFile(files_ / "nginx.conf", config);

  const std::vector<std::string> command{findProgram("nginx"), "-p", folder,  "-c",
                                         "nginx.conf",         "-e", "stderr"};
  process_.emplace(command, Process::Options{.environment = {concat("NGINX=", listener, ';')}});
  ::close(listener);
}

// Gently, so that it takes its worker with it.
void Nginx::stop() {
  if (!process_) return;
  process_->signal(SIGTERM);
  process_->wait();
  process_.reset();
}

std::vector<std::string> Nginx::stopAndReadLog() {
  stop();
  const std::string log = readFile(files_ / "access.log");
  const std::vector<std::string_view> lines = detail::splitList(log, '\n');
  return {lines.begin(), lines.end()};
}

}  // namespace triptych::test

#include <openssl/crypto.h>
#include <unistd.h>

#include "tests/hosting/host.h"

int main(int argc, char** argv) {
  using namespace triptych::host;
  if (argc != 5) return 2;
  ::alarm(TRIPTYCH_SECONDS_FOR_A_HOST);
  Scenarios all = endingScenarios();
  all.merge(forkScenarios());
  all.merge(shortageScenarios());
  all["hostUsesOpenSsl"] = [](const Setting& setting) {
    leakedLoader(setting);
    OPENSSL_init_crypto(OPENSSL_INIT_LOAD_CRYPTO_STRINGS, nullptr);
    keepBusy(leakedLoader(setting), setting);
  };
  all.at(argv[1])({argv[2], argv[3], argv[4]});
}

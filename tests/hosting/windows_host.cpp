#include "tests/hosting/host.h"

int main(int argc, char** argv) {
  if (argc != 5) return 2;
  triptych::host::endingScenarios().at(argv[1])({argv[2], argv[3], argv[4]});
}

#include "tests/support/paths.h"

namespace triptych::test {

std::filesystem::path sourceDirectory() { return TRIPTYCH_SOURCE_DIR; }

std::string builtCommand() { return TRIPTYCH_COMMAND; }

std::filesystem::path corpusDirectory() {
  return std::filesystem::exists(TRIPTYCH_CORPUS) ? TRIPTYCH_CORPUS : "";
}

}  // namespace triptych::test

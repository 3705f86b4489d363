#include "tests/fuzz/fuzz.h"

void triptych::fuzz::examine(ByteView input) {
  if (asText(input).starts_with("BM")) decodeFully(input);
}

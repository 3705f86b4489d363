// What we read of an SVG ourselves, before librsvg is given it.

#include "tests/fuzz/fuzz.h"

namespace triptych::fuzz {

void examine(ByteView input) {
  if (detail::sniff(input) == detail::DataKind::Svg) planOnly(input);
}

}  // namespace triptych::fuzz

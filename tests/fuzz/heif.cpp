// What we read of a HEIC ourselves, and the files that we make of it for libheif.

#include "codecs/caught.h"
#include "codecs/heif/extract.h"
#include "tests/fuzz/fuzz.h"

namespace triptych::fuzz {

void examine([[maybe_unused]] ByteView input) {
#ifdef TRIPTYCH_HAS_HEIC
  if (detail::sniff(input) != detail::DataKind::Heic) return;
  planOnly(input);
  const Result<Bytes> extract = detail::caught([&] {
    const detail::HeifFile file(input);
    return detail::extractHeifItem(file, {file.primary(), true, {}, false});
  });
  if (!extract) return;
  const Result<bool> again =
      detail::caught([&] { return !detail::HeifFile(*extract).primary().isCut; });
  require(again && *again);
#endif
}

}  // namespace triptych::fuzz

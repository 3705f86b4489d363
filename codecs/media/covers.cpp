#include "codecs/media/covers.h"

#include "codecs/sniff.h"
#include "src/support/text.h"

namespace triptych::detail {
namespace {

enum class CoverKind { Other, VariantOfFront, Front };

CoverKind coverKindOf(const AVStream& stream) {
  const auto tag = [&](const char* name) {
    const AVDictionaryEntry* entry = av().av_dict_get(stream.metadata, name, nullptr, 0);
    return entry ? std::optional(toLower(entry->value)) : std::nullopt;
  };
  // ID3, FLAC and ASF give a picture a type, APE a key, and Matroska a file's name.
  const std::string file = tag("filename").value_or("");
  if (tag("comment") == "cover (front)" || tag("Cover Art (Front)") || file.starts_with("cover."))
    return CoverKind::Front;
  const bool isVariant = file.starts_with("cover_land.") || file.starts_with("small_cover");
  return isVariant ? CoverKind::VariantOfFront : CoverKind::Other;
}

}  // namespace

std::optional<ByteView> findCover(const Demuxer& demuxer) {
  std::optional<ByteView> best;
  CoverKind bestKind = CoverKind::Other;
  for (const AVStream* stream : demuxer.streams()) {
    if ((stream->disposition & AV_DISPOSITION_ATTACHED_PIC) == 0) continue;
    const ByteView picture(stream->attached_pic.data, stream->attached_pic.size);
    const CoverKind kind = coverKindOf(*stream);
    // A tag may hold a link in place of a picture.
    if (sniff(picture) >= DataKind::Pdf || (best && kind <= bestKind)) continue;
    best = picture;
    bestKind = kind;
  }
  return best;
}

}  // namespace triptych::detail

#pragma once

#include "codecs/excerpt/byte_source.h"
#include "src/support/frame_position.h"
#include "triptych/codec.h"

// A video, a song or a camera's raw file is far larger than its picture. Its *excerpt* is the bytes
// that the picture needs: a cover, the packets from a key frame to the wanted one, or previews.
// Making one decodes nothing, and decoding one needs no more of the file.
namespace triptych::detail {

enum class Container { None, Media, CameraRaw };

/// How much of a file `containerOf` needs.
inline constexpr std::size_t kContainerSignBytes = 4096;
inline constexpr std::uint64_t kLargestRawFile = std::uint64_t{1} << 30;

/// Whether even these few bytes show it to be an ordinary image.
TRIPTYCH_API bool isSurelyNoContainer(ByteView start);

/// By the first bytes, of a file of this size. `Media` only with `media`, and in a build that has
/// FFmpeg. `None` for what one of `decoders` recognises.
TRIPTYCH_API Container containerOf(ByteView start, std::optional<std::uint64_t> size, bool media,
                                   const DecoderList& decoders);

struct ExcerptOptions {
  FramePosition frame{};
  DecodeLimits limits{};
  std::uint64_t maxBytes = UINT64_MAX;  ///< Of the excerpt.
  std::stop_token stop{};
  /// The processor's time that earlier tries have taken, to which this one's is added.
  std::chrono::nanoseconds* timeSpent = nullptr;
};

/// What `file` throws becomes the error.
TRIPTYCH_API Result<Bytes> makeExcerpt(ByteSource& file, Container container,
                                       const ExcerptOptions& options);

TRIPTYCH_API Result<DecodedImage> decodeExcerpt(ByteView excerpt, const Rendition& rendition,
                                                const DecodeOptions& options);

}  // namespace triptych::detail

#pragma once

#include "codecs/media/demuxer.h"

namespace triptych::detail {

/// The front cover, or else the first attached picture. It lasts as long as the demuxer.
std::optional<ByteView> findCover(const Demuxer& demuxer);

}  // namespace triptych::detail

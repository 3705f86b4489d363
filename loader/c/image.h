#pragma once

#include <atomic>
#include <mutex>

#include "loader/c/arguments.h"
#include "src/support/c_handle.h"
#include "triptych/image.h"

struct triptych_image : triptych::c::Handle<triptych::c::HandleType::Image> {
  static constexpr const char* kName = "image";

  explicit triptych_image(triptych::Image image) : image(std::move(image)) {}

  const triptych::Image image;
  std::atomic<std::size_t> references = 1;
  std::mutex readerMutex;
  std::optional<triptych::FrameReader> reader;  ///< Kept, so that the next frame is one decode.
};

namespace triptych::c {

/// One reference.
using ImageRef = detail::CHandle<triptych_image, triptych_image_unref>;

/// A still image of one of `whole`'s frames.
ImageRef frameOf(Image whole, BitmapPtr frame);

}  // namespace triptych::c

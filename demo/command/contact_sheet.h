#pragma once

#include <cstddef>
#include <map>
#include <mutex>

#include "triptych/bitmap.h"
#include "triptych/bytes.h"

namespace triptych::command {

/// A grid of the first images of a run, in the list's order. Thread-safe.
class ContactSheet {
 public:
  static constexpr std::size_t kMostImages = 120;

  /// By its look, so that a sheet of any format or release is known.
  static bool isSheet(ByteView file);

  bool hasRoomFor(std::size_t index);
  void add(std::size_t index, const Bitmap& bitmap);
  std::size_t imageCount();
  /// Needs at least one image.
  Bitmap draw();

 private:
  std::mutex mutex_;
  std::map<std::size_t, Bitmap> thumbnails_;
};

}  // namespace triptych::command

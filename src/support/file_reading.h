#pragma once

#include <cstdint>
#include <span>
#include <string>

#include "triptych/file_system.h"

namespace triptych::detail {

/// Up to `length` bytes from `offset` on, as a `std::string` or as `Bytes`.
template <class Buffer = std::string>
Buffer readRange(File& file, std::uint64_t offset, std::uint64_t length) {
  Buffer buffer(length, 0);
  buffer.resize(file.read(offset, {reinterpret_cast<std::uint8_t*>(buffer.data()), length}));
  return buffer;
}

template <class Buffer = std::string>
Buffer readAll(File& file) {
  return readRange<Buffer>(file, 0, file.status().size);
}

}  // namespace triptych::detail

#pragma once

#include <system_error>

#include "codecs/excerpt/byte_source.h"
#include "src/support/text.h"
#include "triptych/decoder.h"
#include "triptych/file_system.h"

namespace triptych::detail {

/// An open file, of which no more than `maxBytes` may be read. The file must outlive it.
class FileSource : public ByteSource {
 public:
  FileSource(File& file, std::uint64_t size, std::uint64_t maxBytes)
      : file_(file), size_(size), maxBytes_(maxBytes) {}

  std::optional<std::uint64_t> size() const override { return size_; }

  std::size_t readSome(std::uint64_t offset, std::span<std::uint8_t> buffer) override {
    if (offset >= size_) return 0;
    buffer = buffer.first(std::min<std::uint64_t>(buffer.size(), size_ - offset));
    bytesRead_ += buffer.size();
    // Some parts are read twice, which a file that is within the limit is not blamed for.
    if (bytesRead_ > maxBytes_ && size_ > maxBytes_) {
      throw DecodeError(
          concat("the picture needs more than the limit of ", maxBytes_, " bytes to be read"),
          ErrorKind::TooLarge);
    }
    try {
      return file_.read(offset, buffer);
    } catch (const std::system_error& failure) {
      throw DecodeError(failure.what(), ErrorKind::Io);
    }
  }

 private:
  File& file_;
  const std::uint64_t size_, maxBytes_;
  std::uint64_t bytesRead_ = 0;
};

}  // namespace triptych::detail

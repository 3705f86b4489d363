#pragma once

#include <cstdint>
#include <memory>

#include "triptych/bytes.h"
#include "triptych/headers.h"
#include "triptych/result.h"

namespace triptych::detail {

Error bodyTooLarge(std::uint64_t maxBytes);

/// Collects a body, undoing gzip as it comes, up to a limit.
///
/// libcurl can undo gzip too, but takes half a stream for a whole one, and fails on the nonsense
/// encodings, such as "UTF-8", that browsers ignore.
class BodyBuffer {
 public:
  BodyBuffer(const Headers& responseHeaders, std::uint64_t maxBytes, Bytes start = {});
  BodyBuffer(const BodyBuffer&) = delete;
  BodyBuffer& operator=(const BodyBuffer&) = delete;
  ~BodyBuffer();

  Result<void> add(ByteView encoded);
  /// Fails if a gzip stream has not reached its end.
  Result<void> finish() const;

  Bytes& bytes() { return bytes_; }

 private:
  Result<void> inflate(ByteView encoded);

  struct Gzip;
  std::unique_ptr<Gzip> gzip_;
  std::uint64_t maxBytes_;
  std::uint64_t encodedBytes_;
  Bytes bytes_;
};

}  // namespace triptych::detail

#pragma once

#include <cstdint>
#include <vector>

#include "loader/http/body_filter.h"
#include "triptych/headers.h"

namespace triptych::detail {

Error bodyTooLarge(std::uint64_t maxBytes);

/// Whether the body is one picture after another, without end.
bool isCameraStream(const Headers& responseHeaders);

/// Undoes content codings as a body comes, a piece at a time, so that its caller can stop for want
/// of memory. Of a camera's stream it gives the first frame.
///
/// libcurl can undo codings too, but takes half a stream for a whole one, and fails on the nonsense
/// encodings, such as "UTF-8", that browsers ignore.
class ContentDecoder {
 public:
  /// `alreadyThere` bytes of a resumed body count against `maxBytes`.
  ContentDecoder(const Headers& responseHeaders, std::uint64_t maxBytes,
                 std::uint64_t alreadyThere = 0);

  bool changesBytes() const { return !stages_.empty(); }

  /// The most that `next` would give. 0 once there is nothing more to be had from `encoded`.
  std::size_t nextSize(ByteView encoded) const;
  /// Cuts what it uses off `encoded`. The piece, which may be empty, is valid until the next call.
  Result<ByteView> next(ByteView& encoded);
  /// Whether the rest of the response is of no use.
  bool hasEnough() const { return isCameraStream_ && stages_.back().filter->isWhole(); }
  /// Fails if a stream has not reached its end.
  Result<void> finish() const;

 private:
  struct Stage {
    std::unique_ptr<BodyFilter> filter;
    ByteView input{};  ///< From the stage before.
    std::uint64_t bytesGiven = 0;

    bool isBusy() const { return !input.empty() || filter->holdsMore(); }
  };

  Result<ByteView> advanceLastBusyStage(ByteView& encoded);

  std::vector<Stage> stages_;
  bool isCameraStream_;
  std::uint64_t maxBytes_;
  std::uint64_t encodedBytes_;
};

/// Undoes the content codings of a whole body.
Result<Bytes> decodeContent(Bytes encoded, const Headers& responseHeaders, std::uint64_t maxBytes);

}  // namespace triptych::detail

#pragma once

#include <mutex>

#include "loader/network/response_reader.h"
#include "loader/ranges/partial_file.h"

namespace triptych::detail {

/// Collects parts of one version of a body. They come by ranges if those can be held to a
/// validator, and otherwise from one response, from its start. Any 200 begins it anew, so bytes of
/// two versions never meet. Thread-safe.
class RangedBody : public BodySink {
 public:
  /// `first` was stopped after its start. No more than `maxBytes` are read in all.
  RangedBody(const Response& first, std::uint64_t maxBytes);

  struct Snapshot {
    PartialFile file;
    ResponseRecord record;  ///< Of the 200.
    std::uint64_t statedSize = 0;
  };
  Snapshot snapshot();
  /// Fails if that would pass the limit.
  Result<void> want(const PartialFile::Need& need);

  Headers requestHeaders() override;
  std::uint64_t bytesNeeded() const override;
  Answer onHead(const Response& response) override;
  void onData(ByteView data) override;
  void onEnd() override;
  State state() const override;
  bool canResume() const override;

 private:
  void beginVersion(const Response& response);
  void keepArrived();

  const std::uint64_t maxBytes_, startBytes_;
  mutable std::mutex mutex_;
  ResponseRecord record_;
  std::uint64_t statedSize_ = 0;
  PartialFile file_;
  std::optional<RangeValidator> validator_;  // Nothing if ranges are not to be asked for.
  std::optional<RangeValidator> lastOffered_;
  int versions_ = 0;
  std::uint64_t bytesRead_ = 0;

  ByteRange wanted_;
  // Of the latest response.
  bool isRange_ = false, canPause_ = false, hasOverrun_ = false;
  std::uint64_t position_ = 0, end_ = 0;
  Bytes arrived_;  // Up to `position_`, and not yet in `file_`.
};

}  // namespace triptych::detail

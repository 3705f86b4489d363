#pragma once

#include <functional>
#include <mutex>
#include <optional>

#include "loader/http/response_head.h"
#include "triptych/fetcher.h"

namespace triptych::detail {

/// Holds what a `StreamingFetcher` has sent until another thread takes it. So the fetcher's thread,
/// which may be the GUI's, does no more than copy, and may outlive the loader. Thread-safe.
class FetchBuffer : public FetchReceiver {
 public:
  struct Contents {
    bool wasSent = false;
    std::optional<ResponseHead> head{};
    Bytes data{};
    std::optional<Result<void>> end{};
  };

  /// `wake` is called, under the lock, whenever there is something to take.
  FetchBuffer(std::uint64_t maxBodyBytes, std::function<void()> wake)
      : maxBodyBytes_(maxBodyBytes), wake_(std::move(wake)) {}

  /// Calls `fetcher.start`. What goes wrong, or a receiver that is dropped, becomes the end.
  static void start(const std::shared_ptr<FetchBuffer>& buffer, StreamingFetcher& fetcher,
                    const FetchRequest& request, std::stop_token stop) noexcept;

  /// All that has come since the last call. A successful end means a head and the whole body.
  Contents take();
  /// From then on it ignores the fetcher.
  void close() noexcept;

 private:
  void onSent() override;
  void onHead(int status, Headers headers, bool multiplexed) override;
  void onData(ByteView data) override;
  bool hasRoom(std::function<void()> onRoom) override;
  void onEnd(Result<void> result) override;

  /// Runs `step` under the lock, unless the response has ended. Its error ends the response.
  template <class Step>
  void change(Step step) noexcept;

  const std::uint64_t maxBodyBytes_;
  const std::function<void()> wake_;
  std::mutex mutex_;
  Contents contents_;
  std::function<void()> onRoom_;
  bool hasHead_ = false;
  bool hasEnded_ = false;
  std::optional<std::uint64_t> length_;
  std::uint64_t received_ = 0;
};

}  // namespace triptych::detail

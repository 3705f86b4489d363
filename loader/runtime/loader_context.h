#pragma once

#include <array>
#include <atomic>
#include <memory>

#include "loader/runtime/client_certificate.h"
#include "loader/runtime/mailbox.h"
#include "triptych/image.h"
#include "triptych/loader_options.h"

namespace triptych::detail {

/// The totals behind `LoaderStats`.
struct Counters {
  using Counter = std::atomic<std::uint64_t>;

  Counter& successesFrom(Source source) { return successes[static_cast<std::size_t>(source)]; }

  std::array<Counter, static_cast<std::size_t>(Source::Local) + 1> successes{};
  Counter failures = 0;
  Counter cancellations = 0;
  Counter requests = 0;
  Counter decodes = 0;
  Counter bytesDownloaded = 0;
  Counter bytesReadFromDisk = 0;
};

/// A loader's options, its counters and the way to its event loop. Thread-safe.
struct LoaderContext {
  /// Throws `std::invalid_argument` for an option that is out of range.
  explicit LoaderContext(LoaderOptions chosen);

  TimePoint now() const { return options.clock->now(); }
  bool hasDisk() const { return options.diskCacheBytes > 0; }

  const LoaderOptions options;
  const std::optional<ClientCertificate> clientCertificate = ClientCertificate::read(options);
  mutable Counters counters;
  const std::shared_ptr<Mailbox> loop = std::make_shared<Mailbox>();
};

}  // namespace triptych::detail

#pragma once

#include "loader/network/body_parts.h"
#include "triptych/loader_options.h"

namespace triptych::detail {

/// Stops the download of a large video, song or camera's raw file. `options` must outlive it.
class ContainerRule : public StartRule {
 public:
  explicit ContainerRule(const LoaderOptions& options) : options_(options) {}

  bool mayStop(const ResponseHead& head) const override;
  std::optional<bool> stops(const ResponseHead& head, ByteView start) const override;
  std::uint64_t startBytes() const override;

 private:
  const LoaderOptions& options_;
};

}  // namespace triptych::detail

#include "loader/ranges/container_rule.h"

#include "codecs/excerpt/excerpt.h"
#include "loader/http/content_decoder.h"
#include "loader/http/header_fields.h"
#include "loader/http/resumption.h"
#include "src/support/process.h"

namespace triptych::detail {
namespace {

// A smaller body comes sooner whole than by a second connection.
constexpr std::uint64_t kLeastReadInParts = std::uint64_t{1} << 20;
// It often holds a cover, or an index and a first frame.
constexpr std::uint64_t kStartBytes = std::uint64_t{256} << 10;

std::optional<std::uint64_t> fileSizeIn(const ResponseHead& head) {
  return isContentEncoded(head.headers) ? std::nullopt : contentLength(head.headers);
}

}  // namespace

bool ContainerRule::mayStop(const ResponseHead& head) const {
  const std::optional<std::uint64_t> length = contentLength(head.headers);
  if (isCameraStream(head.headers) ||
      (length && *length <= std::min(kLeastReadInParts, options_.maxBodyBytes)))
    return false;
  // Without a reason to look at it, a body that is too large is refused by its head.
  const std::uint64_t size = fileSizeIn(head).value_or(UINT64_MAX);
  return options_.media || size <= options_.maxBodyBytes ||
         (size <= kLargestRawFile && findHeader(head.headers, "Accept-Ranges") == "bytes");
}

std::optional<bool> ContainerRule::stops(const ResponseHead& head, ByteView start) const {
  if (start.size() < kContainerSignBytes)
    return isSurelyNoContainer(start) ? std::optional(false) : std::nullopt;
  const HostCodeScope scope;
  return containerOf(start.first(kContainerSignBytes), fileSizeIn(head), options_.media,
                     options_.decoders) != Container::None;
}

std::uint64_t ContainerRule::startBytes() const {
  return std::min(kStartBytes, options_.maxBodyBytes / 4);
}

}  // namespace triptych::detail

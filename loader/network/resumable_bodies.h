#pragma once

#include "loader/http/resumption.h"
#include "loader/request/image_plan.h"
#include "triptych/lru_cache.h"

namespace triptych::detail {

/// The start of a body whose download was cut short. Only one download at a time has it.
struct ResumableBody : PartialBody {
  std::shared_ptr<Bytes> bytes;
  bool storable = false;
  std::shared_ptr<const Generation> generation;
};

/// Keeps those bodies for a later download, by source key. An older version does no harm here,
/// since the rest is asked for by its validator. Thread-safe.
class ResumableBodies {
 public:
  explicit ResumableBodies(const LoaderOptions& options)
      : bodies_(std::max<std::size_t>(1, options.backlogBytes / 2), {.sizeOf = bytesOf}) {}

  void put(const SourceSpec& source, ResumableBody body) {
    if (body.storable && !body.generation->hasEnded) bodies_.put(source.key, std::move(body));
  }
  std::optional<ResumableBody> take(const SourceSpec& source) {
    std::optional<ResumableBody> body = bodies_.remove(source.key);
    return body && !body->generation->hasEnded ? body : std::nullopt;
  }
  void trim(std::size_t bytes) { bodies_.trimToSize(bytes); }

 private:
  static std::size_t bytesOf(const std::string& /*key*/, const ResumableBody& body) {
    constexpr std::size_t kLeastCharge = std::size_t{256} << 10;  // Bounds their number too.
    return std::max(kLeastCharge, body.bytes->capacity());
  }

  LruCache<std::string, ResumableBody> bodies_;
};

}  // namespace triptych::detail

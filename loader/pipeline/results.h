#pragma once

#include "loader/decode/image_decoder.h"
#include "loader/pipeline/undecoded_bodies.h"

// What jobs hand to their subscribers.
namespace triptych::detail {

/// Which version of an image this is, and how it was come by.
struct CacheStatus {
  MetadataPtr metadata;
  Sequence foundAt = 0;  ///< When its tier was read, or its source asked.
  Source source = Source::Disk;
  CacheDecision decision = CacheDecision::Use;

  bool isStale() const { return decision != CacheDecision::Use; }
};

struct SourceResult {
  CacheStatus status;
  /// Empty for a URL if the server confirmed a version of which only a bitmap is left.
  Original original{};
  UndecodedBodyPtr download{};  ///< If it has just arrived.
};

struct ImageResult : DecodeResult {
  CacheStatus status;
  /// Every subscriber was suspended, and the work was merely too far along to stop.
  bool wasSuspended = false;
};

}  // namespace triptych::detail

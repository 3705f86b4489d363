#pragma once

#include "loader/disk/pending_writes.h"
#include "loader/request/cached_image.h"
#include "loader/request/image_plan.h"

// Finished bitmaps on disk. Each carries its original's record, so it can be judged, and even
// revalidated, after the original has been evicted.
namespace triptych::detail {

/// Whether such a request could have an entry.
bool mayHaveResizedEntry(const ImagePlan& plan, const LoaderOptions& options);
/// False for an image that is as quick to make again, an animation, or a huge one.
bool isWorthKeepingResized(const ImagePlan& plan, const DecodedImage& image,
                           const LoaderOptions& options);
/// Without a bitmap, the entry only brings the record up to date.
PendingEntry resizedEntryFor(const ImagePlan& plan, const CachedImage& cached);

}  // namespace triptych::detail

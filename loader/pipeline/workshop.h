#pragma once

#include <stop_token>
#include <variant>

#include "codecs/scratch.h"
#include "loader/cache/disk_readers.h"
#include "loader/pipeline/commons.h"
#include "loader/pipeline/outcomes.h"
#include "loader/runtime/memory_budget.h"

namespace triptych::detail {

/// A file, a `data:` URL or the caller's bytes, as the plan names it.
struct LocalOriginal {
  std::optional<FileStatus> file{};  ///< When it was examined.
};

/// Where an original's bytes are now.
using Original = std::variant<std::shared_ptr<Spool>, StoredResponse, LocalOriginal>;

/// What a decode worker is handed. Thread-safe.
class Workshop {
 public:
  Workshop(const Commons& commons, DiskReaders& disk, Storage& storage)
      : commons_(commons),
        disk_(disk),
        storage_(storage),
        reading_(commons.options.backlogBytes),
        decoding_(std::make_shared<MemoryBudget>(commons.options.decodeMemoryBytes -
                                                 scratchBytesOf(commons.options))),
        scratch_(scratchBytesOf(commons.options)) {}

  /// Whether it is on disk and small, and so most likely quick to decode.
  static bool isQuick(const Original& original);

  /// Reads the original and makes the product, leaving `supply` to the caller. Fails with
  /// `NotCached` when the disk was at fault, and downloading again may help.
  Result<ImageOutcome> make(const ImagePlan& plan, Product product, const Original& original,
                            const std::stop_token& stop);

  /// Decodes within the loader's limits and memory budget.
  Result<DecodedImage> decode(ByteView data, const Rendition& rendition,
                              const std::stop_token& stop);

  const std::shared_ptr<MemoryBudget>& decodeBudget() const { return decoding_; }
  ScratchPool& scratch() { return scratch_; }

 private:
  static std::size_t scratchBytesOf(const LoaderOptions& options) {
    return std::min<std::uint64_t>(options.decodeMemoryBytes / 16, std::uint64_t{256} << 20);
  }

  Result<ImageOutcome> makeFrom(std::shared_ptr<const Bytes> bytes, const ImagePlan& plan,
                                Product product, const StoredResponse* stored,
                                const std::stop_token& stop);
  bool hasChanged(const SourceSpec& source, const Original& original) const;
  Result<std::shared_ptr<const Bytes>> read(const SourceSpec& source, const Original& original);
  Result<std::shared_ptr<const Bytes>> readLocal(const SourceSpec& source) const;

  const Commons& commons_;
  DiskReaders& disk_;
  Storage& storage_;
  // Always taken in this order, so that no two decodes can wait for each other.
  MemoryBudget reading_;
  const std::shared_ptr<MemoryBudget> decoding_;
  ScratchPool scratch_;
};

}  // namespace triptych::detail

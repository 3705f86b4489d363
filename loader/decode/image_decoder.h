#pragma once

#include <stop_token>

#include "codecs/excerpt/excerpt.h"
#include "codecs/scratch.h"
#include "loader/disk/disk_reader.h"
#include "loader/runtime/memory_budget.h"

namespace triptych::detail {

/// Where an original's bytes are now. For a `data:` URL or the caller's bytes, the plan says it
/// all.
struct Original {
  /// Whether it is on disk and small, and so most likely quick to decode.
  bool isQuick() const;

  std::shared_ptr<const Bytes> downloaded{};
  bool mayBeCut = false;  ///< Nothing but the closing of the connection marked the download's end.
  std::optional<StoredEntry> stored{};
  std::optional<FileStatus> file{};  ///< As it was when it was examined.
  bool isExcerpt = false;
};

struct DecodeResult {
  DecodedImage image{};                  ///< For `Output::Bitmap`.
  std::shared_ptr<const Bytes> bytes{};  ///< For `Output::Bytes`.
  bool fileHasChanged = false;  ///< Since it was examined, so the version of this is unknown.
};

inline Error connectionCut() {
  return {ErrorKind::Network, "the connection closed, and the image is cut short"};
}

/// Reads and decodes originals, within the loader's limits and memory budgets. Thread-safe.
class ImageDecoder {
 public:
  ImageDecoder(const LoaderContext& context, DiskReader& reader, DiskCache& disk);

  /// Fails with `NotCached` when the disk was at fault, and with `Network` when a download was cut.
  /// Downloading again may help with either.
  Result<DecodeResult> decode(const ImagePlan& plan, Output output, const Original& original,
                              const std::stop_token& stop);
  Result<DecodedImage> decodeBytes(ByteView data, const Rendition& rendition,
                                   const std::stop_token& stop, bool mayBeCut = false);

  /// As the functions of those names, with the loader's options.
  Container containerOf(ByteView start, std::uint64_t size) const;
  Result<Bytes> makeExcerpt(ByteSource& file, Container container, FramePosition frame,
                            const std::stop_token& stop,
                            std::chrono::nanoseconds* timeSpent = nullptr) const;

  /// Fails until enough of the file is there.
  Result<Size> sizeFromStart(ByteView start) const;

  const std::shared_ptr<MemoryBudget>& budget() const { return decoding_; }
  ScratchPool& scratch() { return scratch_; }

 private:
  struct Encoded {
    std::shared_ptr<const Bytes> bytes;
    bool isExcerpt = false;
  };

  Result<Encoded> read(const SourceSpec& source, Output output, const Original& original,
                       MemoryBudget::Share& memory, const std::stop_token& stop);
  Result<Encoded> readFile(const SourceSpec& source, Output output, MemoryBudget::Share& memory,
                           const std::stop_token& stop) const;
  Result<std::shared_ptr<const Bytes>> readStored(const SourceSpec& source,
                                                  const StoredEntry& stored);
  Result<DecodedImage> decodePicture(const Encoded& encoded, FramePosition frame,
                                     const Rendition& rendition, const std::stop_token& stop,
                                     bool mayBeCut);
  /// Runs `decodeWith(DecodeOptions)` within the budget.
  template <class Decode>
  Result<DecodedImage> withinBudget(const Rendition& rendition, const std::stop_token& stop,
                                    Decode decodeWith);
  bool hasChanged(const SourceSpec& source, const FileStatus& file) const;

  const LoaderContext& context_;
  DiskReader& reader_;
  DiskCache& disk_;
  // Always taken in this order, so that no two decodes can wait for each other.
  MemoryBudget reading_;
  const std::shared_ptr<MemoryBudget> decoding_;
  ScratchPool scratch_;
};

}  // namespace triptych::detail

#pragma once

#include <functional>

#include "codecs/sized_reader.h"

namespace triptych::detail {

/// Whether `copy` is smaller than `whole` and of its shape, and will itself still shrink by
/// `leastReduction` when the whole shrinks by `reduction`.
bool mayStandIn(Size copy, Size whole, double reduction, double leastReduction = 1);

/// The base of a reader for a picture that its file holds several times, at several sizes. It
/// reads the first copy that proves sound, stretched over the size in `header_`.
class CopiesReader : public ImageReader {
 public:
  using Opener = std::function<std::unique_ptr<ImageReader>(const DecodeLimits&)>;

  const ImageHeader& header() const final { return header_; }
  std::optional<std::uint64_t> planWindow(const ReadWindow& window) final;
  ReadPlan plan(double reduction) final;
  void readFrame(RowSink& sink) override;

 protected:
  explicit CopiesReader(const DecodeLimits& limits) : limits_(limits) {}

  /// What to try, in order, for a picture that is to be `reduction` times smaller. Only the last
  /// one's failure is reported, since a browser would look at no other.
  virtual std::vector<Opener> copiesFor(double reduction) = 0;

  const DecodeLimits limits_;
  /// What it says of channels and colour is replaced by what the copy says.
  ImageHeader header_;

 private:
  struct Copy {
    std::unique_ptr<ImageReader> reader;
    std::optional<SizedReader> sized{};
  };

  Copy planCopy(std::unique_ptr<ImageReader> reader, const Geometry& geometry,
                const DecodeLimits& limits) const;
  void adoptHeaderOf(const Copy& copy);

  std::vector<Copy> copies_;
};

}  // namespace triptych::detail

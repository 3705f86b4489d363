#include "codecs/copies_reader.h"

#include <algorithm>
#include <cmath>

namespace triptych::detail {
namespace {

bool runsWithoutFault(const std::function<void()>& step) {
  try {
    step();
    return true;
  } catch (const DecodeError& failure) {
    if (failure.kind() == ErrorKind::Cancelled) throw;
    return false;
  }
}

}  // namespace

bool mayStandIn(Size copy, Size whole, double reduction, double leastReduction) {
  if (copy.width < 1 || copy.height < 1) return false;
  // By the longer side, where rounding matters least.
  if (whole.height > whole.width) {
    std::swap(whole.width, whole.height);
    std::swap(copy.width, copy.height);
  }
  const double shrink = static_cast<double>(whole.width) / copy.width;
  // The box's own sides were rounded, by up to half a pixel.
  const double slack = 0.5 / copy.height;
  return shrink > 1 && reduction / shrink >= leastReduction - slack &&
         std::abs(whole.height / shrink - copy.height) < 2;
}

std::optional<std::uint64_t> CopiesReader::planWindow(const ReadWindow& window) {
  const Geometry geometry = Geometry::of(window);
  const std::vector<Opener> openers = copiesFor(geometry.reduction());
  std::unique_ptr<ImageReader> last = openers.back()(limits_);
  DecodeLimits strict = limits_;
  strict.acceptPartial = false;
  for (const Opener& open : std::span(openers).first(openers.size() - 1))
    runsWithoutFault([&] { copies_.push_back(planCopy(open(strict), geometry, strict)); });

  // With nothing to choose or stretch, rows go straight through.
  if (copies_.empty() && last->header().size == header_.size) {
    adoptHeaderOf(copies_.emplace_back(Copy{std::move(last)}));
    return copies_.back().reader->planWindow(window);
  }
  copies_.push_back(planCopy(std::move(last), geometry, limits_));
  std::uint64_t bytes = 0;
  for (const Copy& copy : copies_) bytes = std::max(bytes, copy.sized->memoryNeeded());
  return bytes;
}

ReadPlan CopiesReader::plan(double reduction) { return copies_.back().reader->plan(reduction); }

void CopiesReader::readFrame(RowSink& sink) {
  const auto write = [&](Copy& copy) {
    adoptHeaderOf(copy);
    copy.sized ? copy.sized->writeNext(sink) : copy.reader->readFrame(sink);
    header_.partial |= copy.reader->header().partial;
  };
  for (Copy& copy : std::span(copies_).first(copies_.size() - 1)) {
    if (runsWithoutFault([&] { write(copy); })) return;
  }
  write(copies_.back());
}

CopiesReader::Copy CopiesReader::planCopy(std::unique_ptr<ImageReader> reader,
                                          const Geometry& geometry,
                                          const DecodeLimits& limits) const {
  const Size size = reader->header().size;
  if (size.width < 1 || size.height < 1) throw DecodeError("the image has no pixels");
  const SizedReader sized(*reader, geometry.inCopy(header_.size, size), limits);
  return {std::move(reader), sized};
}

void CopiesReader::adoptHeaderOf(const Copy& copy) {
  const ImageHeader& its = copy.reader->header();
  header_.channels = its.channels;
  header_.grey = its.grey;
  header_.iccProfile = its.iccProfile;
}

}  // namespace triptych::detail

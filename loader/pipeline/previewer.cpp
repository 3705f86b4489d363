#include "loader/pipeline/previewer.h"

namespace triptych::detail {
namespace {

// About a frame: a layout gains nothing from a size that the picture follows any sooner.
constexpr std::chrono::milliseconds kSizeDelay(15);
// Past this the header is most likely at the end, so it is looked for ever less often.
constexpr std::size_t kUsualHeaderBytes = std::size_t{256} << 10;

}  // namespace

Previewer::Previewer(Pipeline& pipeline, PlanPtr plan, Demand demand,
                     std::function<void(const JobUpdate&)> publish)
    : pipeline_(pipeline),
      plan_(std::move(plan)),
      demand_(std::move(demand)),
      publish_(std::move(publish)) {
  pause(size_, kSizeDelay);
  if (!demand_.previews) pause(preview_, pipeline.context.options.previewInterval);
}

void Previewer::update(const PartialData& arrived) {
  // The download has started again, perhaps with another version.
  if (arrived.bytes.size() < arrived_.bytes.size()) {
    preview_.work.reset();
    jpeg_ = {};
  }
  arrived_ = arrived;
  advance();
}

void Previewer::pause(Step& step, std::chrono::milliseconds delay) {
  step.pause.emplace(pipeline_.loop, delay, [this, &step] {
    step.pause.reset();
    advance();
  });
}

bool Previewer::beginIfDue(Step& step) {
  const std::size_t size = arrived_.bytes.size();
  return !step.pause && !step.work && std::exchange(step.bytesTried, size) != size;
}

void Previewer::advance() {
  if (demand_.rank.urgency == Urgency::Suspended) return;
  const bool isWorthProbing =
      size_.bytesTried < kUsualHeaderBytes || arrived_.bytes.size() >= 2 * size_.bytesTried;
  if (!knowsSize_ && isWorthProbing && beginIfDue(size_)) probeSize();
  if ((demand_.previews || demand_.previewsIfSlow) && beginIfDue(preview_)) decodePreview();
}

void Previewer::probeSize() {
  size_.work = pipeline_.quickDecodes.run(
      demand_.rank,
      [arrived = arrived_](ImageDecoder& decoder, const std::stop_token&) -> Result<Size> {
        const std::shared_ptr<const Bytes> kept = arrived.buffer.lock();
        return decoder.sizeFromStart(kept ? arrived.bytes : ByteView());
      },
      [this](const Result<Size>& size, StageTimes) {
        size_.work.reset();
        knowsSize_ = size.has_value();
        size ? publish_({.imageSize = *size}) : advance();
      });
}

void Previewer::decodePreview() {
  using Made = std::pair<JpegPreviewer, BitmapPtr>;
  preview_.work = pipeline_.decodes.run(
      {std::min(Urgency::Low, demand_.rank.urgency), demand_.rank.order},
      [plan = plan_, arrived = arrived_, jpeg = jpeg_,
       scans = pipeline_.context.options.decodeLimits.maxJpegScans](
          ImageDecoder& decoder, const std::stop_token& stop) mutable -> Result<Made> {
        const std::shared_ptr<const Bytes> kept = arrived.buffer.lock();
        const std::optional<Bytes> file = kept ? jpeg.next(arrived.bytes, scans) : std::nullopt;
        if (!file) return Made{jpeg, nullptr};
        return Made{jpeg, decoder.decodeBytes(*file, plan->rendition, stop).value_or({}).bitmap};
      },
      [this](const Result<Made>& made, StageTimes) {
        preview_.work.reset();
        if (made) jpeg_ = made->first;
        if (!made || !made->second) return advance();
        pause(preview_, pipeline_.context.options.previewInterval);
        publish_({.preview = made->second});
      });
}

}  // namespace triptych::detail

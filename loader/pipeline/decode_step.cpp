#include "loader/pipeline/decode_step.h"

namespace triptych::detail {

namespace {

bool keepsResized(const Context& context, const DecodeOrder& order, const ImageOutcome& outcome) {
  return outcome.image.bitmap && mayStore(outcome.supply.provenance->freshness, order.policy) &&
         context.tiers.resized.isWorthKeeping(*order.plan, outcome.image);
}

}  // namespace

Result<DecodedImage> decodeWithinBudget(Context& context, ByteView data, const Rendition& rendition,
                                        const std::stop_token& stop) {
  MemoryBudget::Share share(context.decodeBudget);
  const auto reserve = [&](std::uint64_t bytes) {
    if (!share.acquire(bytes, stop))
      throw DecodeError("the decode was cancelled", ErrorKind::Cancelled);
    ++context.counters->decodes;
  };
  return decode(data, rendition,
                {context.options.decodeLimits, context.options.decoders, stop, reserve});
}

Result<ImageOutcome> readAndDecode(Context& context, const DecodeOrder& order,
                                   const std::stop_token& stop) {
  SourceBody& body = *order.source.body;
  const auto failed = [&](const Error& failure) {
    if (!body.reject(failure)) return failure;
    logMessage(LogLevel::Info, order.plan->source.failure(failure).message,
               "; treating it as not cached");
    return Error{ErrorKind::NotCached, "the cached image is damaged or has gone"};
  };
  Result<SourceBody::Contents> contents = body.read();
  if (!contents) return failed(contents.error());

  ImageOutcome outcome{order.source.supply};
  outcome.supply.provenance = contents->provenance;
  const bool wantsBitmap = order.product == Product::Bitmap;
  if (wantsBitmap || body.awaitsVerdict()) {
    // The smallest decode is enough to show that bytes are an image.
    const Rendition tiny{.box = Size{16, 16}};
    Result<DecodedImage> image = decodeWithinBudget(
        context, *contents->bytes, wantsBitmap ? order.plan->rendition : tiny, stop);
    if (!image) return failed(image.error());
    if (wantsBitmap) outcome.image = std::move(*image);
  }
  if (!wantsBitmap) outcome.bytes = std::move(contents->bytes);
  outcome.undelivered =
      context.undelivered.add(wantsBitmap ? bytesHeldBy(outcome.image) : outcome.bytes->size());
  return outcome;
}

bool hasAnythingToStore(const Context& context, const DecodeOrder& order,
                        const ImageOutcome& outcome) {
  return outcome.supply.source == Source::Network || keepsResized(context, order, outcome);
}

void store(Context& context, const DecodeOrder& order, const ImageOutcome& outcome) {
  order.source.body->accept();
  if (keepsResized(context, order, outcome))
    context.tiers.resized.put(*order.plan, {outcome.image, outcome.supply.provenance});
}

}  // namespace triptych::detail

#include "loader/ranges/range_source.h"

#include <array>

#include "loader/http/header_fields.h"
#include "src/support/digest.h"

namespace triptych::detail {
namespace {

constexpr int kMostRounds = 64;

// All the excerpts of a file have its version, for which there is no checksum of the whole.
std::string versionOfFile(const ResponseRecord& record, std::uint64_t size, ByteView start,
                          std::string_view excerptSum) {
  const std::string_view tag = findHeader(record.headers, "ETag").value_or("");
  const std::string_view modified = findHeader(record.headers, "Last-Modified").value_or("");
  return checksum(concat(tag, '\n', modified, '\n', size, '\n',
                         tag.empty() && modified.empty() ? excerptSum : "", '\n', asText(start)));
}

Result<Response> excerptOf(RangedBody::Snapshot& parts, const SourceSpec& source,
                           const ImageDecoder& decoder, const std::stop_token& stop,
                           std::chrono::nanoseconds& timeSpent) {
  std::array<std::uint8_t, kContainerSignBytes> buffer{};
  const ByteView start = parts.file.read(0, buffer);
  // A raw file was known by its size, which a later response need not state.
  const Container container = decoder.containerOf(start, parts.file.size().value_or(0));
  if (container == Container::None) return Error{ErrorKind::NotCached, "the file keeps changing"};
  Result<Bytes> excerpt =
      decoder.makeExcerpt(parts.file, container, source.frame, stop, &timeSpent);
  if (!excerpt) return excerpt.error();

  Response response{.record = std::move(parts.record)};
  ResponseRecord& record = response.record;
  record.status = kExcerptStatus;
  record.key = source.excerptKey(container == Container::Media);
  record.checksum = checksum(asText(*excerpt));
  record.version = versionOfFile(record, parts.statedSize, start, record.checksum);
  response.body.bytes = std::make_shared<Bytes>(std::move(*excerpt));
  return response;
}

}  // namespace

struct RangeSource::Outcome {
  Result<Response> excerpt;
  std::optional<PartialFile::Need> need;
  std::chrono::nanoseconds timeSpent;
};

RangeSource::RangeSource(Downloader& downloader, WorkerStage<ImageDecoder>& decodes,
                         Parameters parameters, const Response& first, std::uint64_t maxBytes,
                         Demand demand, Handlers handlers)
    : downloader_(downloader),
      decodes_(decodes),
      parameters_(std::move(parameters)),
      askedAt_(first.askedAt),
      demand_(std::move(demand)),
      handlers_(std::move(handlers)),
      body_(std::make_shared<RangedBody>(first, maxBytes)) {
  tryExcerpt();
}

void RangeSource::setDemand(const Demand& demand) {
  demand_ = demand;
  work_.setUrgency(demand.rank.urgency);
  if (download_) download_->setDemand(demand);
}

void RangeSource::tryExcerpt() {
  work_ = decodes_.run(
      demand_.rank,
      [parts = body_->snapshot(), plan = parameters_.plan, round = round_++, spent = timeSpent_](
          ImageDecoder& decoder, const std::stop_token& stop) mutable -> Result<Outcome> {
        Result<Response> excerpt =
            resultOf([&] { return excerptOf(parts, plan->source, decoder, stop, spent); });
        return Outcome{std::move(excerpt), parts.file.need(round), spent};
      },
      [this](Result<Outcome> outcome, StageTimes) {
        parameters_.start = {};
        if (!outcome) return finish(outcome.error());
        timeSpent_ = outcome->timeSpent;
        // Whatever came of a try that lacked something is not to be trusted.
        if (const std::optional<PartialFile::Need>& need = outcome->need) return fetch(*need);
        if (outcome->excerpt) outcome->excerpt->askedAt = askedAt_;
        finish(std::move(outcome->excerpt));
      });
}

void RangeSource::fetch(const PartialFile::Need& need) {
  if (round_ > kMostRounds)
    return finish(Error{ErrorKind::TooLarge,
                        concat("the picture is in more than ", kMostRounds, " parts of its file")});
  if (const Result<void> allowed = body_->want(need); !allowed) return finish(allowed.error());
  if (download_) return download_->readOn();
  download_ = std::make_unique<Download>(
      downloader_,
      Download::Parameters{.plan = parameters_.plan,
                           .policy = parameters_.policy,
                           .sink = body_,
                           .from = {{parameters_.redirects, askedAt_}}},
      demand_,
      Download::Handlers{
          .onUpdate = [](const JobUpdate&) {},
          .onRequestEnded = handlers_.onRequestEnded,
          .onFinished = [this](Result<Response>&& failed) { finish(failed.error()); },
          .onOrphanedBody = {},
          .onSinkFilled = [this] { tryExcerpt(); }});
}

void RangeSource::finish(Result<Response>&& result) {
  download_.reset();
  std::exchange(handlers_.onFinished, {})(std::move(result));
}

}  // namespace triptych::detail

#include "loader/pipeline/source_body.h"

#include "loader/http/data_url.h"
#include "src/support/digest.h"
#include "src/support/file_reading.h"

namespace triptych::detail {
namespace {

constexpr std::uint64_t kQuickBodyBytes = std::uint64_t{256} << 10;

Error noSuchFile() { return {ErrorKind::Io, "there is no such file"}; }

class DownloadedBody : public SourceBody {
 public:
  DownloadedBody(Context& context, PlanPtr plan, CachePolicy policy, Downloaded downloaded,
                 std::string replacedVersion)
      : context_(context),
        plan_(std::move(plan)),
        policy_(policy),
        replacedVersion_(std::move(replacedVersion)),
        record_(std::move(downloaded.record)),
        editor_(std::move(downloaded.editor)),
        contents_{std::make_shared<Bytes>(std::move(downloaded.body)), nullptr},
        undecoded_(context.undecoded.add(contents_.bytes->capacity() +
                                         (editor_ ? kChargeForOpenFiles : 0))) {}

  Result<Contents> read() override {
    std::call_once(summed_, [this] {
      record_.version = record_.checksum = checksum(asText(*contents_.bytes));
      contents_.provenance = context_.provenanceOf(record_);
    });
    return contents_;
  }

  bool awaitsVerdict() const override { return !judged_; }

  void accept() override {
    if (std::exchange(stored_, true)) return;
    const bool replaces = replacedVersion_.empty() ? policy_ == CachePolicy::Reload
                                                   : replacedVersion_ != record_.version;
    if (replaces) context_.tiers.dropDerived(plan_->source, record_.version);
    if (mayStore(contents_.provenance->freshness, policy_)) {
      commit();
    } else if (!replacedVersion_.empty()) {
      context_.tiers.evict(plan_->source);
    }
    judged_ = true;
  }

  bool reject(const Error& failure) override {
    if (failure.kind != ErrorKind::Cancelled) judged_ = true;
    return false;
  }

 private:
  // Keeps a queue of small bodies, each with an open editor, from using up the file descriptors.
  static constexpr std::uint64_t kChargeForOpenFiles = std::uint64_t{512} << 10;

  void commit() {
    HttpStore& originals = context_.tiers.originals;
    // The body was too small to stream, or someone else was writing this entry.
    if (!editor_) return originals.put(plan_->source, record_, *contents_.bytes);
    originals.commit(std::move(*editor_), record_);
  }

  Context& context_;
  const PlanPtr plan_;
  const CachePolicy policy_;
  const std::string replacedVersion_;
  ResponseRecord record_;
  std::optional<DiskLruCache::Editor> editor_;
  Contents contents_;
  const Backlog::Share undecoded_;
  std::once_flag summed_;
  bool stored_ = false;
  std::atomic<bool> judged_ = false;
};

class StoredBody : public SourceBody {
 public:
  StoredBody(Context& context, StoredResponse stored, ProvenancePtr provenance)
      : context_(context), stored_(std::move(stored)), provenance_(std::move(provenance)) {}

  Result<Contents> read() override {
    Result<Bytes> bytes = context_.tiers.originals.read(stored_);
    if (!bytes) {
      unreadable_ = bytes.error().kind != ErrorKind::TooLarge;
      return bytes.error();
    }
    context_.counters->bytesReadFromDisk += stored_.bodyBytes;
    return Contents{std::make_shared<Bytes>(std::move(*bytes)), provenance_};
  }

  bool awaitsVerdict() const override { return stored_.record.checksum.empty(); }

  bool reject(const Error& failure) override {
    if (unreadable_) return true;
    const bool undecodable =
        failure.kind == ErrorKind::Corrupt || failure.kind == ErrorKind::Unsupported;
    if (!undecodable || !awaitsVerdict()) return false;
    context_.tiers.originals.remove(stored_);
    return true;
  }

  bool isQuick() const override { return stored_.bodyBytes <= kQuickBodyBytes; }

 private:
  Context& context_;
  const StoredResponse stored_;
  const ProvenancePtr provenance_;
  std::atomic<bool> unreadable_ = false;
};

class LocalBody : public SourceBody {
 public:
  LocalBody(Context& context, PlanPtr plan, ProvenancePtr provenance)
      : context_(context), plan_(std::move(plan)), provenance_(std::move(provenance)) {}

  Result<Contents> read() override {
    const SourceSpec& source = plan_->source;
    std::shared_ptr<const Bytes> bytes = source.bytes;
    if (!bytes) {
      Result<Bytes> loaded =
          source.kind == SourceKind::File ? readFile() : decodeDataUrl(source.url.text);
      if (!loaded) return loaded.error();
      bytes = std::make_shared<Bytes>(std::move(*loaded));
    }
    if (bytes->size() > context_.options.maxBodyBytes)
      return bodyTooLarge(context_.options.maxBodyBytes);
    return Contents{std::move(bytes), provenance_};
  }

  bool awaitsVerdict() const override { return true; }

 private:
  Result<Bytes> readFile() const {
    const std::unique_ptr<File> file =
        context_.options.fileSystem->open(plan_->source.path, OpenMode::Read);
    if (!file) return noSuchFile();
    const std::uint64_t size = file->status().size;
    if (size > context_.options.maxBodyBytes) return bodyTooLarge(context_.options.maxBodyBytes);
    return readRange<Bytes>(*file, 0, size);
  }

  Context& context_;
  const PlanPtr plan_;
  const ProvenancePtr provenance_;
};

}  // namespace

std::shared_ptr<SourceBody> downloadedBody(Context& context, PlanPtr plan, CachePolicy policy,
                                           Downloaded downloaded, std::string replacedVersion) {
  return std::make_shared<DownloadedBody>(context, std::move(plan), policy, std::move(downloaded),
                                          std::move(replacedVersion));
}

std::shared_ptr<SourceBody> storedBody(Context& context, StoredResponse stored,
                                       ProvenancePtr provenance) {
  return std::make_shared<StoredBody>(context, std::move(stored), std::move(provenance));
}

std::shared_ptr<SourceBody> localBody(Context& context, PlanPtr plan, ProvenancePtr provenance) {
  return std::make_shared<LocalBody>(context, std::move(plan), std::move(provenance));
}

Result<ProvenancePtr> examineLocalSource(const Context& context, const SourceSpec& source) {
  ResponseRecord record{.url = source.name, .version = "constant"};
  if (source.kind != SourceKind::File) {
    return std::make_shared<Provenance>(
        Provenance{std::move(record), {.freshUntil = TimePoint::max()}});
  }
  const std::optional<FileStatus> status = context.options.fileSystem->status(source.path);
  if (!status) return noSuchFile();
  record.headers = {{"Cache-Control", "no-cache"}};
  record.version =
      concat(status->size, '-', status->modified.time_since_epoch().count(), '-', status->id);
  return context.provenanceOf(std::move(record));
}

}  // namespace triptych::detail

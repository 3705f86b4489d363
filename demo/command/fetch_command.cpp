#include <condition_variable>
#include <mutex>

#include "demo/command/commands.h"
#include "demo/command/host_queues.h"
#include "demo/command/image_keeper.h"
#include "demo/command/manifest.h"
#include "demo/command/pass_report.h"
#include "demo/command/requests.h"
#include "demo/command/sheet_file.h"
#include "demo/command/terminal.h"
#include "demo/command/worker_executor.h"
#include "demo/system/files.h"
#include "demo/system/stop_signal.h"

namespace triptych::command {
namespace {

// Enough to keep a host's connections and every decoder busy.
std::size_t loadsForEachHost(const LoaderOptions& options) {
  return std::max({std::size_t{32}, std::size_t{2} * options.http.maxConnectionsPerHost,
                   std::size_t{4} * std::thread::hardware_concurrency()});
}

// Before any download, so that a mistyped path costs no time.
void prepareFolder(const std::filesystem::path& folder) {
  if (folder.empty()) return;
  if (const std::error_code failure = createFolders(folder))
    throw std::invalid_argument("cannot use the folder " + textOf(folder) + ": " +
                                failure.message());
}

class FetchRun {
 public:
  FetchRun(const FetchArguments& arguments, Inputs& inputs)
      : arguments_(arguments),
        inputs_(inputs),
        inputFiles_(arguments),
        queues_(loadsForEachHost(arguments.loader)) {
    if (!arguments.sheet.empty()) checkSheetPath(arguments.sheet, inputFiles_);
    LoaderOptions options = loaderOptionsOf(arguments);
    // Even with nothing to save, so that a callback which starts the next load never nests.
    const auto processors = static_cast<int>(std::max(1U, std::thread::hardware_concurrency()));
    const bool saves = !arguments.outputDirectory.empty() || !arguments.sheet.empty();
    options.executor = savers_ =
        std::make_shared<WorkerExecutor>(saves ? options.decodeThreads.value_or(processors) : 1);
    loader_.emplace(std::move(options));
    prepareFolder(pathOf(arguments.outputDirectory));
    for (const std::string* file : {&arguments.sheet, &arguments.manifest})
      prepareFolder(pathOf(*file).parent_path());
    const list::ListReader* list = inputs.reader().list();
    if (!arguments.manifest.empty())
      manifest_.emplace(arguments, inputFiles_,
                        list ? list->columnNames() : std::vector<std::string>());
    keeper_ = std::make_unique<ImageKeeper>(arguments, inputFiles_);
    setLogHandler(
        [](LogLevel level, std::string_view message) {
          printMessage(
              std::string(level == LogLevel::Warning ? "warning: " : "note: ").append(message));
        },
        arguments.verbose ? LogLevel::Info : LogLevel::Warning);
  }
  FetchRun(const FetchRun&) = delete;
  FetchRun& operator=(const FetchRun&) = delete;

  ~FetchRun() {
    stopLoading();
    setLogHandler({});
    showStatus("");
  }

  /// Returns whether everything loaded. Throws `Stopped` on a signal.
  bool run() {
    bool allLoaded = true;
    try {
      for (int pass = 1; pass <= arguments_.passes; ++pass) allLoaded &= runPass(pass);
    } catch (const Stopped&) {
      stopLoading();
      if (fatal_) throw FatalError(*fatal_);
      if (report_) report_->printSummary(inputs_);
      throw;
    }
    keeper_->finish(loaded_);
    // Only for refreshes, since it also trims. A failing cache has already been warned of.
    if (servedStale_ && arguments_.cachePolicy == CachePolicy::Default)
      (void)loader_->cache().flush();
    return allLoaded;
  }

 private:
  bool runPass(int pass) {
    if (pass > 1) inputs_.rewind();
    pass_ = pass;
    PassReport& report = report_.emplace(arguments_, pass);
    if (report.showsProgress()) report.setTotal(inputs_.count());
    std::exception_ptr unreadable;
    try {
      while (const std::optional<Input> input = inputs_.next()) take(*input);
      const std::lock_guard lock(mutex_);
      report.setTotal(inputs_.count());
    } catch (const list::ListError&) {
      unreadable = std::current_exception();  // The rows before it are still loaded.
    }
    std::unique_lock lock(mutex_);
    waitUntil(lock, [this] { return queues_.isEmpty(); });
    if (pass == 1 && !unreadable &&
        report.loaded() + report.failed() + inputs_.otherShardsCount() == 0)
      printMessage(arguments_.list.empty() ? "warning: no images were found"
                                           : "warning: the list has no URLs");
    report.printSummary(inputs_);
    if (unreadable) std::rethrow_exception(unreadable);
    loaded_ = report.loaded();
    return report.failed() == 0;
  }

  template <class Condition>
  void waitUntil(std::unique_lock<std::mutex>& lock, Condition isSo) {
    // A signal handler cannot notify, so the wait ends now and then anyway.
    while (!stopRequested() && !finished_.wait_for(lock, std::chrono::milliseconds(50), isSo))
      report_->drawProgress();
    if (stopRequested()) throw Stopped();
  }

  void take(const Input& input) {
    std::optional<Result<Outcome>> known;
    if (!input.problem.empty()) {
      known = Error{input.isFile ? ErrorKind::Io : ErrorKind::InvalidUrl, input.problem};
    } else if (pass_ == 1 && !input.url.empty()) {
      known = keeper_->keepEarlier(input);
    }
    if (manifest_ && input.cells && input.cells->size() > widestRow_) {
      widestRow_ = input.cells->size();
      manifest_->setColumnNames(inputs_.reader().list()->columnNames());
    }
    if (known || input.isSkipped()) {
      const ExitDelay delay;
      record(input, known ? &*known : nullptr);
    }

    std::unique_lock lock(mutex_);
    waitUntil(lock, [this] { return queues_.hasRoom(); });
    report_->noteGuesses(input);
    if (input.isSkipped()) {
      report_->addSkipped();
    } else if (known) {
      report_->add(input, *known);
    } else if (queues_.admit(input)) {
      start(input, requestFor(input, arguments_, pass_));
    }
  }

  /// Under the lock, so that the loader cannot be destroyed meanwhile.
  void start(const Input& input, const Request& request) {
    if (isStopping_ || stopRequested()) return;
    const auto onEnd = [this, input](const auto& result) {
      stoppingOnFailure([&] {
        if (!startsAgain(input, result))
          finish(input, result ? keeper_->prepare(input, *result) : result.error());
      });
    };
    arguments_.savesOriginals ? loader_->loadBytes(request, onEnd)
                              : loader_->load(request, ImageCallback(onEnd));
  }

  // The next four run on the loader's executor.

  void stoppingOnFailure(const std::function<void()>& work) {
    try {
      work();
    } catch (const std::exception& failure) {
      const std::lock_guard lock(mutex_);
      if (!fatal_) fatal_ = failure.what();
      requestStop();
    }
  }

  static bool startsAgain(const Input& /*input*/, const Result<Image>& /*result*/) { return false; }

  bool startsAgain(const Input& input, const Result<EncodedImage>& result) {
    if (!result || pass_ > 1 || arguments_.cachePolicy != CachePolicy::Default ||
        !mayBeRecompressed(*result))
      return false;
    const std::lock_guard lock(mutex_);
    start(input, requestFor(input, arguments_, pass_).cachePolicy(CachePolicy::Reload));
    return true;
  }

  void finish(const Input& input, const Result<ImageFile>& image) {
    // Outside the lock, whose holder may be waiting for a reader of the output.
    std::optional<ExitDelay> delay(std::in_place);
    Result<Outcome> result = image ? keeper_->save(input, *image) : image.error();
    record(input, &result);
    delay.reset();

    const std::lock_guard lock(mutex_);
    servedStale_ |= result && result->stale;
    if (!fatal_) report_->add(input, result);
    const std::optional<Input> next = queues_.finish(input);
    next ? start(*next, requestFor(*next, arguments_, pass_)) : finished_.notify_one();
  }

  /// With no result, the row was skipped.
  void record(const Input& input, Result<Outcome>* result) {
    if (result != nullptr && !*result) {
      Error error = result->error();
      if (!input.hint.empty()) error.message += " (" + input.hint + ')';
      *result = std::move(error);
      keeper_->noteFailure(input);
    }
    if (manifest_ && pass_ == 1) manifest_->add(input, result);
  }

  void stopLoading() {
    {
      const std::lock_guard lock(mutex_);
      isStopping_ = true;
    }
    loader_.reset();
  }

  const FetchArguments& arguments_;
  Inputs& inputs_;
  const InputFiles inputFiles_;
  std::optional<Manifest> manifest_;
  std::size_t widestRow_ = 0;
  std::unique_ptr<ImageKeeper> keeper_;
  int pass_ = 1;
  std::size_t loaded_ = 0;

  std::mutex mutex_;  // Guards the members from here to the executor.
  std::condition_variable finished_;
  HostQueues queues_;
  bool isStopping_ = false;
  std::optional<PassReport> report_;
  std::optional<std::string> fatal_;
  bool servedStale_ = false;

  std::shared_ptr<WorkerExecutor> savers_;  // Held here, so that it never dies on its own thread.
  std::optional<ImageLoader> loader_;
};

}  // namespace

int runFetch(const FetchArguments& arguments) {
  try {
    Inputs inputs(arguments);
    return FetchRun(arguments, inputs).run() ? kSuccess : kSomeFailed;
  } catch (const list::ListError& failure) {
    printError("cannot read " + (arguments.list == "-" ? "standard input" : arguments.list) + ": " +
               failure.what());
    return kWrongUsage;
  } catch (const Stopped&) {
    printMessage(arguments.outputDirectory.empty()
                     ? "Interrupted."
                     : "Interrupted. Running this again will do only what is left.");
    return kKilledBySignal + stopSignal();
  }
}

}  // namespace triptych::command

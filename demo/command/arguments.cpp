#include "demo/command/arguments.h"

#include <CLI/CLI.hpp>
#include <algorithm>
#include <cmath>
#include <sstream>
#include <thread>

#include "demo/command/output_files.h"
#include "demo/command/terminal.h"
#include "demo/list/list_text.h"
#include "demo/system/console.h"
#include "demo/system/files.h"

namespace triptych::command {
namespace {

constexpr const char* kFetchExamples = R"(Examples:
  triptych fetch https://example.com/a.jpg -o out
  triptych fetch -i photos.csv --size 256x256 --fit cover --format webp -o thumbs
  triptych fetch Pictures --size 256 --format jpeg -o thumbs
  triptych fetch Videos --frame-at 10% --size 320 -o thumbs
  triptych fetch *.jpg --sheet sheet.png
  cat urls.txt | triptych fetch -i - --json

Exit status: 0 all loaded, 1 some failed, 2 wrong usage or an unreadable list.)";

constexpr const char* kCacheExamples = R"(Examples:
  triptych cache stats
  triptych cache verify --cache-dir ~/.cache/myapp
  triptych cache remove https://example.com/a.jpg)";

constexpr const char* kMainExamples = R"(Examples:
  triptych fetch -i urls.txt --size 256x256 -o thumbs
  triptych cache stats

Run 'triptych fetch --help' or 'triptych cache --help' for the options.)";

Size parseSize(const std::string& text) {
  const auto sideOf = [](std::string_view part) {
    std::istringstream stream{std::string(list::trimmed(part))};
    int side = 0;
    return part.empty() ? Request::kAny : stream >> side && stream.eof() ? side : 0;
  };
  const std::size_t cross = text.find_first_of("xX");
  const Size size{sideOf(text.substr(0, cross)), sideOf(text.substr(cross + 1))};
  if (size.width < 1 || size.height < 1 || text.find_first_not_of("xX") == std::string::npos) {
    throw CLI::ValidationError(
        "--size",
        "expected WIDTHxHEIGHT, as in 256x192, or 256, 256x or x256, and got '" + text + "'");
  }
  return size;
}

FramePlace parseFramePlace(const std::string& text) {
  const bool isFraction = text.ends_with('%');
  std::istringstream stream(text.substr(0, text.size() - (isFraction ? 1 : 0)));
  double value = -1;
  if (!(stream >> value) || !stream.eof() || value < 0 || (isFraction && value > 100))
    throw CLI::ValidationError(
        "--frame-at",
        "expected seconds, such as 12.5, or a share, such as 10%, and got '" + text + "'");
  return {isFraction ? value / 100 : value, isFraction};
}

Shard parseShard(const std::string& text) {
  std::istringstream stream(text);
  int number = 0, count = 0;
  char slash = 0;
  stream >> number >> slash >> count;
  if (!stream || !stream.eof() || slash != '/' || number < 1 || number > count)
    throw CLI::ValidationError(
        "--shard", "expected K/N with K from 1 to N, such as 1/4, and got '" + text + "'");
  return {static_cast<std::size_t>(number), static_cast<std::size_t>(count)};
}

std::uint64_t parseByteCount(const std::string& flag, const std::string& text) {
  std::istringstream stream(list::lowerCase(text));
  double count = -1;
  std::string unit;
  if (!(stream >> count)) count = -1;
  stream >> unit;
  const std::size_t power = std::string_view("bkmgt").find(unit.empty() ? 'b' : unit.front());
  const bool known = power != std::string_view::npos &&
                     (unit.size() <= 1 || unit.substr(1) == "b" || unit.substr(1) == "ib");
  const double bytes = known ? std::ldexp(count, 10 * static_cast<int>(power)) : -1;
  if (bytes < 0 || bytes >= 1e18)
    throw CLI::ValidationError(flag, "expected a size such as 250M or 2G, and got '" + text + "'");
  return static_cast<std::uint64_t>(bytes);
}

Header parseHeader(const std::string& text) {
  const std::size_t colon = text.find(':');
  // The text is not repeated, since it may be a secret.
  if (colon == std::string::npos) throw CLI::ValidationError("-H", "expected 'Name: value'");
  return {text.substr(0, colon),
          text.substr(std::min(text.size(), text.find_first_not_of(' ', colon + 1)))};
}

// A colon may be part of the path, as after a drive's letter, or of the password.
void takeCertificate(const std::string& text, HttpOptions& http) {
  const auto endsFile = [&](std::size_t at) {
    return statusOf(pathOf(text.substr(0, at))).has_value();
  };
  std::size_t end = text.size();
  while (end != std::string::npos && end > 0 && !endsFile(end)) end = text.rfind(':', end - 1);
  // What follows the first colon is not repeated, since it may be a secret.
  if (end == std::string::npos || end == 0)
    throw CLI::ValidationError("--cert", "there is no file " + text.substr(0, text.find(':', 2)));
  http.clientCertificate = pathOf(text.substr(0, end));
  http.clientKeyPassword = text.substr(std::min(text.size(), end + 1));
}

template <class Value>
CLI::Option* addChoice(CLI::App& app, const std::string& flag, Value& value,
                       const std::vector<std::pair<std::string, Value>>& choices,
                       const std::string& help) {
  std::string names;
  for (const auto& [name, meaning] : choices) names.append(names.empty() ? "" : "|").append(name);
  const auto choose = [&value, flag, choices, names](const std::string& text) {
    const std::string lower = list::lowerCase(text);
    const auto found = std::ranges::find(choices, lower == "jpg" ? "jpeg" : lower,
                                         &std::pair<std::string, Value>::first);
    if (found == choices.end())
      throw CLI::ValidationError(flag, "expected " + names + ", and got '" + text + "'");
    value = found->second;
  };
  return app.add_option_function<std::string>(flag, choose, help)->type_name(names);
}

CLI::Validator between(double least, double most) {
  return CLI::Range(least, most).description("");
}
CLI::Validator between(int least, int most) { return CLI::Range(least, most).description(""); }

void addInputAndOutputOptions(CLI::App& fetch, FetchArguments& arguments,
                              std::optional<FileFormat>& format) {
  fetch.add_option("inputs", arguments.inputs, "Images to load")->type_name("URL|FILE|FOLDER");
  fetch
      .add_option("-i,--input", arguments.list,
                  "A list of URLs: text, CSV, TSV, JSON or JSON Lines")
      ->type_name("LIST|-");
  fetch
      .add_option("--column", arguments.columns,
                  "A column of URLs, by name or number; may be repeated")
      ->type_name("NAME")
      ->allow_extra_args(false)
      ->needs("--input");
  fetch
      .add_option("--encoding", arguments.listEncoding,
                  "The list's code page, such as windows-1251")
      ->type_name("NAME")
      ->needs("--input");
  fetch.add_option("-o,--output", arguments.outputDirectory, "Save the images in this folder")
      ->type_name("DIR");
  addChoice(fetch, "--format", format,
            {{"png", FileFormat::Png},
             {"jpeg", FileFormat::Jpeg},
             {"webp", FileFormat::Webp},
             {"original", std::nullopt}},
            "Of saved images (png)");
  fetch.add_option("--quality", arguments.encoding.quality, "Of saved JPEG and WebP (90)")
      ->type_name("1-100")
      ->check(between(1, 100));
  fetch
      .add_option_function<std::string>(
          "--size", [&](const std::string& text) { arguments.size = parseSize(text); },
          "Fit each image to this box")
      ->type_name("WxH|N|Wx|xH");
  addChoice(fetch, "--fit", arguments.fit,
            {{"contain", Fit::Contain}, {"cover", Fit::Cover}, {"fill", Fit::Fill}},
            "Shrink to fit, crop to fill, or stretch (contain)");
  fetch.add_flag("--partial", arguments.loader.decodeLimits.acceptPartial,
                 "Take what there is of a cut image");
  fetch.add_flag("--media", arguments.loader.media,
                 "Show videos and songs: the cover or first frame");
  fetch
      .add_option_function<std::string>(
          "--frame-at", [&](const std::string& text) { arguments.frame = parseFramePlace(text); },
          "Take this frame of a video; implies --media")
      ->type_name("SECONDS|N%");
  fetch.add_option("--sheet", arguments.sheet, "Save a contact sheet of the first 120 images")
      ->type_name("FILE.png");
  fetch.add_option("--passes", arguments.passes, "Run the list this many times (1)")
      ->type_name("N")
      ->check(between(1, 1'000'000));
  fetch.add_flag("--json", arguments.json, "Print one line of JSON for each image");
  fetch.add_flag("-q,--quiet", arguments.quiet, "Print only failures");
  fetch.add_flag("-v,--verbose", arguments.verbose, "Also print retries and cache repairs");
}

void addJobOptions(CLI::App& fetch, FetchArguments& arguments) {
  fetch.option_defaults()->group("Long jobs");
  fetch.add_option("--name-column", arguments.nameColumn, "Name the saved files from this column")
      ->type_name("NAME")
      ->needs("--input")
      ->needs("--output");
  fetch.add_option("--manifest", arguments.manifest, "Record each row's result, as .csv or .jsonl")
      ->type_name("FILE");
  fetch
      .add_flag("--retry-failed", arguments.retriesFailures,
                "Keep what is saved, and do only the rest")
      ->needs("--output");
  fetch
      .add_option_function<std::string>(
          "--shard", [&](const std::string& text) { arguments.shard = parseShard(text); },
          "Do only the K-th of N parts")
      ->type_name("K/N");
}

void checkTogether(const FetchArguments& arguments) {
  if (arguments.inputs.empty() && arguments.list.empty())
    throw CLI::ValidationError("give a URL, a file, or a list with -i");
  if (arguments.savesOriginals &&
      (arguments.size || arguments.frame || arguments.loader.decodeLimits.acceptPartial))
    throw CLI::ValidationError(
        "--format original saves whole files as they are, so it takes no --size, "
        "--frame-at or --partial");
  if (arguments.manifest.empty()) return;
  const std::string name = list::lowerCase(arguments.manifest);
  if (!name.ends_with(".csv") && !name.ends_with(".jsonl") && !name.ends_with(".ndjson"))
    throw CLI::ValidationError("--manifest", "expected a name that ends in .csv or .jsonl");
}

void addLoaderOptions(CLI::App& fetch, FetchArguments& arguments) {
  LoaderOptions& loader = arguments.loader;
  // Unlike an app's screen, a list has enough work for many hosts at once.
  loader.http.maxDownloads = 64;
  const auto addText = [&](const char* flag, const char* type, const char* help,
                           const std::function<void(const std::string&)>& take) {
    return fetch.add_option_function<std::string>(flag, take, help)->type_name(type);
  };
  fetch.option_defaults()->group("Cache");
  addText("--cache-dir", "DIR", "(triptych, among the user's caches)",
          [&](const std::string& text) { loader.cacheDirectory = pathOf(text); });
  addText("--cache-size", "SIZE", "On disk; 0 for none (250M)", [&](const std::string& text) {
    loader.diskCacheBytes = parseByteCount("--cache-size", text);
  });
  addText("--memory-size", "SIZE", "In memory (1M; more with --passes)",
          [&](const std::string& text) {
            loader.memoryCacheBytes = parseByteCount("--memory-size", text);
          });
  fetch.add_flag_callback(
      "--offline", [&] { arguments.cachePolicy = CachePolicy::CacheOnly; },
      "Use only the cache, even if stale");
  fetch
      .add_flag_callback(
          "--reload", [&] { arguments.cachePolicy = CachePolicy::Reload; }, "Download again")
      ->excludes("--offline");

  fetch.option_defaults()->group("Network");
  const auto setJobs = [&](int jobs) {
    loader.http.maxDownloads = loader.http.maxConnectionsPerHost = jobs;
    loader.decodeThreads =
        std::clamp(static_cast<int>(std::thread::hardware_concurrency()), 1, jobs);
  };
  fetch.add_option_function<int>("-j,--jobs", setJobs, "Downloads, and at most decodes, at once")
      ->type_name("N")
      ->check(between(1, 256));
  fetch
      .add_option("--rate", loader.http.maxRequestsPerSecond,
                  "Requests a second to each host, at most")
      ->type_name("N")
      ->check(between(0.001, 1e6));
  const auto setTimeout = [&](double seconds) {
    loader.http.totalTimeout = loader.http.stallTimeout =
        std::chrono::milliseconds(std::llround(seconds * 1000));
  };
  fetch
      .add_option_function<double>("--timeout", setTimeout,
                                   "For each download, with its retries (300)")
      ->type_name("SECONDS")
      ->check(between(0.001, 1e7));
  const auto addHeaders = [&](const std::vector<std::string>& lines) {
    for (const std::string& line : lines) loader.http.headers.push_back(parseHeader(line));
  };
  fetch
      .add_option_function<std::vector<std::string>>("-H,--header", addHeaders,
                                                     "Send this to every URL's host")
      ->type_name("'Name: value'")
      ->allow_extra_args(false);
  addText("--ca-file", "FILE", "Trust these certificates", [&](const std::string& text) {
    loader.http.caFile = pathOf(text);
  })->envname("SSL_CERT_FILE");
  addText("--cert", "FILE[:PASSWORD]", "Show this client certificate: PEM or PKCS #12",
          [&](const std::string& text) { takeCertificate(text, loader.http); });
  addText("--key", "FILE", "Its private key, if that is apart", [&](const std::string& text) {
    loader.http.clientKey = pathOf(text);
  })->needs("--cert");
  fetch.add_flag("--block-private", loader.http.blockPrivateAddresses,
                 "Refuse addresses that are not public");
}

void addCacheActions(CLI::App& cache, CacheArguments& arguments) {
  using Action = CacheArguments::Action;
  cache.require_subcommand(1)->fallthrough();
  cache.add_option("--cache-dir", arguments.directory, "(triptych, among the user's caches)")
      ->type_name("DIR");
  cache.add_flag("--json", arguments.json, "Print JSON");
  const auto add = [&](const char* name, Action action, const char* help) {
    return cache.add_subcommand(name, help)->callback([&arguments, action] {
      arguments.action = action;
    });
  };
  add("stats", Action::Stats, "Count the entries and their bytes");
  add("list", Action::List, "List the entries, least recently used first");
  add("verify", Action::Verify, "Check every entry, and drop damaged ones");
  add("remove", Action::Remove, "Remove URLs, at every size")
      ->add_option("urls", arguments.urls, "What to remove")
      ->type_name("URL")
      ->required();
  add("clear", Action::Clear, "Remove every entry, and no other file");
}

}  // namespace

std::variant<ExitStatus, FetchArguments, CacheArguments> parseArguments(
    const std::vector<std::string>& words) {
  FetchArguments fetchArguments;
  CacheArguments cacheArguments;
  CLI::App app("Loads images through a memory cache, a disk cache and the network.", "triptych");
  app.allow_windows_style_options(false);  // "/photos/a.jpg" is a path.
  app.get_formatter()->column_width(32);
  app.set_version_flag("--version", "triptych " + std::string(version()));
  app.require_subcommand(0, 1);
  app.footer(kMainExamples);
  CLI::App& fetch =
      *app.add_subcommand("fetch", "Load images, and optionally save them")->footer(kFetchExamples);
  std::optional format = fetchArguments.encoding.format;
  addInputAndOutputOptions(fetch, fetchArguments, format);
  addJobOptions(fetch, fetchArguments);
  addLoaderOptions(fetch, fetchArguments);
  CLI::App& cache =
      *app.add_subcommand("cache", "Inspect or empty the disk cache")->footer(kCacheExamples);
  addCacheActions(cache, cacheArguments);

  try {
    app.parse(std::vector(words.rbegin(), words.rend() - (words.empty() ? 0 : 1)));
    if (cache.parsed()) return cacheArguments;
    if (!fetch.parsed()) throw CLI::ValidationError("give a command: fetch or cache");
    fetchArguments.savesOriginals = !format;
    fetchArguments.encoding.format = format.value_or(FileFormat::Png);
    fetchArguments.inputs = withWildcardsExpanded(std::move(fetchArguments.inputs));
    fetchArguments.loader.media |= fetchArguments.frame.has_value();
    std::erase(fetchArguments.columns, "");
    checkTogether(fetchArguments);
    return fetchArguments;
  } catch (const CLI::Success& request) {
    app.exit(request);
    return kSuccess;
  } catch (const CLI::ParseError& mistake) {
    printError(mistake.what());
    printMessage(std::string("Try 'triptych ") +
                 (fetch.parsed()   ? "fetch "
                  : cache.parsed() ? "cache "
                                   : "") +
                 "--help'.");
    return kWrongUsage;
  }
}

}  // namespace triptych::command

#include "demo/command/manifest.h"

#include <set>

#include "demo/command/json_line.h"
#include "demo/list/list_text.h"

namespace triptych::command {
namespace {

constexpr const char* kOwnColumns[] = {"status", "url",       "path",  "width",   "height", "bytes",
                                       "sha256", "final_url", "error", "message", "line"};

/// Fields that do not apply are left out.
Json fieldsOf(const Input& input, const Result<Outcome>* result) {
  const Outcome* outcome = result != nullptr && result->has_value() ? &**result : nullptr;
  Json fields{{"status", !result            ? "skipped"
                         : !outcome         ? "failed"
                         : outcome->partial ? "partial"
                                            : "ok"}};
  if (!input.url.empty()) fields["url"] = input.isFile ? input.url : redactUrl(input.url);
  if (outcome != nullptr) {
    if (!outcome->path.empty()) fields["path"] = outcome->path;
    fields["width"] = outcome->size.width;
    fields["height"] = outcome->size.height;
    if (!outcome->path.empty())
      fields.update({{"bytes", outcome->byteCount}, {"sha256", outcome->sha256}});
    fields["final_url"] = outcome->finalUrl.empty() ? Json(fields["url"]) : Json(outcome->finalUrl);
  } else if (result != nullptr) {
    fields.update(
        {{"error", toString(result->error().kind)}, {"message", result->error().message}});
  }
  if (input.line != 0) fields["line"] = input.line;
  return fields;
}

bool isPlainNumber(std::string_view text) {
  return text.size() > 1 && text.find_first_not_of("0123456789.", 1) == std::string_view::npos &&
         text[0] == '-';
}

}  // namespace

std::string csvCell(std::string_view text) {
  const auto startsFormula = [](std::string_view rest) {
    rest = list::trimmed(rest.substr(0, 64));
    return !rest.empty() && list::contains("=+-@\r", rest.substr(0, 1));
  };
  std::string cell =
      (startsFormula(text) && !isPlainNumber(text)) || text.starts_with('\t') ? "'" : "";
  if (text.find_first_of(",;\t\"\r\n") == std::string_view::npos) return cell.append(text);
  for (std::size_t at = 0; at < text.size(); ++at) {
    cell.append(text[at] == '"' ? 2 : 1, text[at]);
    // Where the list separator is a semicolon, Excel starts a cell there in spite of the quotes.
    if (text[at] == ';' && startsFormula(text.substr(at + 1))) cell += '\'';
  }
  return '"' + cell + '"';
}

Manifest::Manifest(const FetchArguments& arguments, const InputFiles& inputs,
                   std::vector<std::string> columnNames)
    : isCsv_(list::lowerCase(arguments.manifest).ends_with(".csv")), file_(arguments, inputs) {
  setColumnNames(std::move(columnNames));
  headerWidth_ = names_.size();
  if (!isCsv_ || arguments.shard.number != 1) return;
  std::string line;
  for (const char* name : kOwnColumns) line.append(line.empty() ? "" : ",").append(name);
  for (const std::string& name : names_) line.append(",").append(csvCell(name));
  file_.write(line + '\n');
}

void Manifest::setColumnNames(std::vector<std::string> names) {
  const std::lock_guard lock(mutex_);
  std::set<std::string> taken;
  if (isCsv_) taken.insert(std::begin(kOwnColumns), std::end(kOwnColumns));
  names_.clear();
  for (std::string& name : names) {
    if (name.empty()) name = nameOf(names_.size());
    while (!taken.insert(list::lowerCase(name)).second) name.insert(0, "list_");
    names_.push_back(std::move(name));
  }
}

std::string Manifest::nameOf(std::size_t column) const {
  return column < names_.size() ? names_[column] : "column_" + std::to_string(column + 1);
}

void Manifest::add(const Input& input, const Result<Outcome>* result) {
  Json fields = fieldsOf(input, result);
  const std::span<const std::string> cells =
      input.cells ? std::span(*input.cells) : std::span<const std::string>();
  std::string line;
  const std::lock_guard lock(mutex_);
  if (isCsv_) {
    for (const char* name : kOwnColumns) {
      const Json& value = fields[name];
      line.append(line.empty() ? "" : ",")
          .append(value.is_string() ? csvCell(value.get_ref<const std::string&>())
                  : value.is_null() ? ""
                                    : value.dump());
    }
    for (std::size_t column = 0; column < std::max(headerWidth_, cells.size()); ++column)
      line.append(",").append(column < cells.size() ? csvCell(cells[column]) : "");
  } else {
    for (std::size_t column = 0; column < cells.size(); ++column)
      fields["row"][nameOf(column)] = cells[column];
    line = fields.dump(-1, ' ', false, Json::error_handler_t::replace);
  }
  file_.write(line + '\n');
}

}  // namespace triptych::command

#include "demo/command/input.h"

#include <charconv>

#include "demo/command/digest.h"
#include "demo/list/list_text.h"
#include "demo/system/files.h"

namespace triptych::command {
namespace {

void packText(std::string& out, std::string_view text) {
  out.append(std::to_string(text.size())).append(1, ':').append(text);
}

std::string unpackText(std::string_view& packed) {
  std::size_t length = 0;
  packed.remove_prefix(std::from_chars(packed.data(), packed.data() + packed.size(), length).ptr -
                       packed.data() + 1);
  std::string text(packed.substr(0, length));
  packed.remove_prefix(length);
  return text;
}

}  // namespace

std::string Input::host() const {
  if (isFile || url.starts_with("data:")) return "";
  const std::size_t slashes = url.find('/');
  const bool hasScheme = slashes != std::string::npos && url.compare(slashes, 2, "//") == 0;
  std::string_view authority = std::string_view(url).substr(hasScheme ? slashes + 2 : 0);
  authority = authority.substr(0, authority.find_first_of("/?#\\"));
  return list::lowerCase(authority.substr(authority.rfind('@') + 1).substr(0, 255));
}

bool Input::isProvedByStem() const {
  return outputStem.ends_with('-' + shortDigest(isFile ? textOf(pathOf(url)) : url));
}

std::size_t Input::byteCount() const {
  std::size_t bytes = url.size();
  if (!cells) return bytes;
  for (const std::string& cell : *cells) bytes += sizeof(std::string) + cell.size();
  return bytes;
}

std::string Input::pack() const {
  std::string packed;
  for (const std::size_t number : {line, index, std::size_t{isFile}})
    packText(packed, std::to_string(number));
  for (const std::string* text : {&url, &problem, &hint, &outputStem, &source})
    packText(packed, *text);
  if (!cells) return packed;
  for (const std::string& cell : *cells) packText(packed, cell);
  return packed;
}

Input Input::unpack(std::string_view packed) {
  Input input;
  for (std::size_t* number : {&input.line, &input.index}) *number = std::stoull(unpackText(packed));
  input.isFile = unpackText(packed) == "1";
  for (std::string* text :
       {&input.url, &input.problem, &input.hint, &input.outputStem, &input.source})
    *text = unpackText(packed);
  std::vector<std::string> cells;
  while (!packed.empty()) cells.push_back(unpackText(packed));
  if (!cells.empty())
    input.cells = std::make_shared<const std::vector<std::string>>(std::move(cells));
  return input;
}

}  // namespace triptych::command

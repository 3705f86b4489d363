#include "demo/list/text_stream.h"

#include <algorithm>
#include <array>
#include <utility>

#include "demo/list/decompression.h"
#include "demo/list/encoding_names.h"

namespace triptych::list {
namespace {

using namespace std::string_view_literals;

constexpr std::pair<std::string_view, Encoding> kByteOrderMarks[] = {
    {"\xef\xbb\xbf", Encoding::Utf8},
    {"\xff\xfe\0\0"sv, Encoding::Utf32Le},
    {"\0\0\xfe\xff"sv, Encoding::Utf32Be},
    {"\xff\xfe", Encoding::Utf16Le},
    {"\xfe\xff", Encoding::Utf16Be}};

constexpr std::pair<std::string_view, const char*> kOtherFiles[] = {
    {"PK\3\4", "a workbook or ZIP archive, not a list; save the sheet as CSV"},
    {"\xd0\xcf\x11\xe0",
     "an Excel workbook or another Office file, not a list; save the sheet as CSV"},
    {"PAR1",
     "a Parquet file; convert it first: duckdb -c \"COPY (FROM 'list.parquet') TO 'list.csv'\""},
    {"\xfd"
     "7zXZ",
     "compressed with xz; pipe it through xzcat, with -i -"},
    {"BZh9", "compressed with bzip2; pipe it through bzcat, with -i -"},
    {"%PDF-", "a PDF, which is a binary file and not a list"},
    {"{\\rtf", "rich text; save it as plain text"},
    {"\x89PNG", "an image, which is a binary file and not a list; name it without -i"},
    {"\xff\xd8\xff", "an image, which is a binary file and not a list; name it without -i"},
};

bool isBinaryByte(char c) { return static_cast<unsigned char>(c) < 9 || (c >= 14 && c < 26); }

}  // namespace

TextStream::TextStream(ByteSource source, const std::string& encoding)
    : source_(decompressed(std::move(source))) {
  if (encoding.empty()) return;
  auto found = findEncoding(encoding);
  if (const Encoding* builtIn = std::get_if<Encoding>(&found)) {
    encoding_ = *builtIn;
  } else {
    codePage_ = std::move(std::get<1>(found));
  }
}

void TextStream::examineStart() {
  for (const auto& [signature, what] : kOtherFiles) {
    if (bytes_.starts_with(signature)) throw ListError(std::string("this is ") + what);
  }
  for (const auto& [mark, encoding] : kByteOrderMarks) {
    if (!bytes_.starts_with(mark)) continue;
    bytes_.erase(0, mark.size());
    encoding_ = encoding;
    return;
  }
  // Without a mark, UTF-16 shows by the zero that goes with each ASCII character.
  std::array<std::size_t, 2> zeros{};
  for (std::size_t at = 0; at < bytes_.size(); ++at) zeros.at(at % 2) += bytes_[at] == '\0' ? 1 : 0;
  const auto [fewer, more] = std::minmax(zeros[0], zeros[1]);
  if (more <= bytes_.size() / 4 || fewer > more / 8) return;
  encoding_ = zeros[0] > zeros[1] ? Encoding::Utf16Be : Encoding::Utf16Le;
}

// Text in Windows-1252 is almost never valid UTF-8 by chance.
void TextStream::chooseEightBitEncoding() {
  if (std::ranges::none_of(bytes_, [](char c) { return (c & 0x80) != 0; })) return;
  std::string copy = bytes_;
  const std::string text = takeAsUtf8(copy, Encoding::Utf8, ended_);
  std::size_t valid = 0;
  std::size_t invalid = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if ((text[at] & 0xc0) == 0xc0)
      ++(text.compare(at, 3, kReplacementCharacter) == 0 ? invalid : valid);
  }
  if (valid + invalid == 0) return;
  encoding_ = valid <= invalid ? Encoding::Windows1252 : Encoding::Utf8;
  isCodePageGuessed_ = valid <= invalid;
}

void TextStream::readMore() {
  std::array<char, 65536> block;
  const std::size_t count = source_(block);
  ended_ = count == 0;
  bytes_.append(block.data(), count);
  constexpr std::size_t kLongestSignature = 8;
  if (!started_ && !ended_ && bytes_.size() < kLongestSignature) return;
  const bool first = !std::exchange(started_, true);
  if (first) examineStart();
  if (!encoding_ && !codePage_) chooseEightBitEncoding();

  std::string text;
  if (encoding_) {
    text = takeAsUtf8(bytes_, *encoding_, ended_);
  } else if (codePage_) {
    text = codePage_->takeAsUtf8(bytes_, ended_);
  } else {
    // What is not ASCII can only be the start of a character, which the next read will settle.
    text.assign(bytes_.begin(),
                std::ranges::find_if(bytes_, [](char c) { return (c & 0x80) != 0; }));
    bytes_.erase(0, text.size());
  }
  // One stray control character is a bad row; many are another kind of file.
  const std::string_view start =
      std::string_view(text).substr(0, first ? text.find_last_not_of('\0') + 1 : 0).substr(0, 4096);
  if (std::ranges::count_if(start, isBinaryByte) > std::ssize(start) / 64 + 1 ||
      (first && !text.empty() && start.empty())) {
    throw ListError("this is a binary file, not a list of URLs");
  }
  appendText(text);
}

void TextStream::appendText(std::string_view text) {
  text_.erase(0, std::exchange(consumed_, 0));
  for (const char c : text) {
    if (c != '\0' && (c != '\n' || !afterReturn_)) text_ += c == '\r' ? '\n' : c;
    afterReturn_ = c == '\r';
  }
}

std::string TextStream::nameOfLineAt(std::size_t offset) const {
  return "line " +
         std::to_string(
             line_ + std::ranges::count(std::string_view(text_).substr(consumed_, offset), '\n'));
}

void TextStream::refuseRowAt(std::size_t offset) const {
  throw ListError(nameOfLineAt(offset) + " is longer than a row's limit of " +
                  std::to_string(kLongestRow >> 20) + " MiB");
}

void TextStream::refuseNestingAt(std::size_t offset) const {
  throw ListError(nameOfLineAt(offset) + " nests deeper than the limit of " +
                  std::to_string(kDeepestJson));
}

std::string_view TextStream::peek(std::size_t count) {
  while (text_.size() - consumed_ < count && !ended_) readMore();
  return std::string_view(text_).substr(consumed_);
}

void TextStream::consume(std::size_t count) {
  const std::string_view text = std::string_view(text_).substr(consumed_, count);
  line_ += static_cast<std::size_t>(std::ranges::count(text, '\n'));
  consumed_ += text.size();
}

std::optional<std::string_view> TextStream::peekLine(std::size_t offset) {
  for (std::size_t searched = offset;;) {
    const std::string_view text = peek(searched + 1);
    if (text.size() <= offset) return std::nullopt;
    const std::size_t end = text.find('\n', searched);
    if (end != std::string_view::npos || text.size() <= searched)
      return text.substr(0, end).substr(offset);
    searched = text.size();
    if (searched - offset > kLongestRow) refuseRowAt(offset);
  }
}

}  // namespace triptych::list

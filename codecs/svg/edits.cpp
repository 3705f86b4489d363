#include "codecs/svg/edits.h"

#include "src/support/text.h"

namespace triptych::detail {

void SvgEdits::setAttribute(const SvgElement& element, std::string_view name, std::string value) {
  edits_[element.index].attributes[name] = std::move(value);
}

void SvgEdits::addStyle(const SvgElement& element, std::string_view declarations) {
  append(edits_[element.index].style, ';', declarations);
}

void SvgEdits::setContent(const SvgElement& element, std::string content) {
  edits_[element.index].content = std::move(content);
}

void SvgEdits::replace(const SvgElement& element, std::string markup) {
  edits_[element.index].replacement = std::move(markup);
}

std::string SvgEdits::apply() {
  const std::string_view text = document_.text();
  std::string out;
  std::size_t copied = 0;
  for (auto& [index, stored] : edits_) {
    const SvgElement& element = document_.elements()[index];
    const std::size_t start = document_.offsetOf(element.text);
    if (start < copied) continue;
    Edit edit = std::move(stored);
    out += text.substr(copied, start - copied);
    if (edit.replacement) {
      out += *edit.replacement;
      copied = start + element.whole.size();
      continue;
    }
    writeTag(element, edit, out);
    copied = start + element.text.size();
    if (!edit.content) continue;
    out += *edit.content;
    copied += element.content.size();
  }
  out += text.substr(copied);
  return out;
}

void SvgEdits::writeTag(const SvgElement& element, Edit& edit, std::string& out) {
  if (!edit.style.empty()) {
    const auto [style, isNew] = edit.attributes.try_emplace("style");
    if (isNew) style->second = escapeXml(unescapeXml(element.attribute("style")));
    style->second += edit.style;
  }
  append(out, '<', element.prefix, element.name);
  for (std::string_view rest = element.attributes; const auto attribute = takeAttribute(rest);) {
    if (!edit.attributes.contains(attribute->is("href") ? "href" : attribute->name))
      out += attribute->text;
  }
  for (const auto& [name, value] : edit.attributes) append(out, ' ', name, "=\"", value, '"');
  out += element.closes ? "/>" : ">";
}

}  // namespace triptych::detail

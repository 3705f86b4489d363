#include "demo/command/inputs.h"

#include "demo/command/digest.h"
#include "demo/command/output_files.h"

namespace triptych::command {
namespace {

std::string sourceOf(const Input& input) {
  if (!input.isFile) return shortDigest(input.url);
  // What a pipe held cannot be known again.
  const std::string stamp = changeStampOf(pathOf(input.url));
  return shortDigest(stamp.empty() ? runId() : stamp);
}

}  // namespace

void Inputs::chooseStem(Input& input) {
  if (!input.outputStem.empty()) {
    input.outputStem = names_.claim(input.outputStem, input.url);
  } else if (const auto name = input.cells ? reader_.list()->nameOf(input) : std::nullopt) {
    input.outputStem = names_.stemFor(*name, input.url);
  }
}

// By URL, so that a shard keeps its work when the list is sorted or added to.
bool Inputs::isOwn(const Input& input) const {
  const auto [number, count] = arguments_.shard;
  return count == 1 || (input.url.empty() ? input.line : hashOf(input.url)) % count + 1 == number;
}

std::optional<Input> Inputs::next() {
  if (replayOffset_) {
    if (*replayOffset_ == laterPasses_.size()) return std::nullopt;
    return Input::unpack(laterPasses_.take(*replayOffset_));
  }
  while (std::optional<Input> input = reader_.next()) {
    input->index = nextIndex_++;
    const bool isSaved = !arguments_.outputDirectory.empty() && !input->url.empty();
    // Every shard names every row, so that they all agree on who gets a name.
    if (isSaved) chooseStem(*input);
    if (!isOwn(*input)) continue;
    ++givenCount_;
    if (isSaved && input->outputStem.empty())
      input->outputStem = outputStem(input->isFile ? textOf(pathOf(input->url)) : input->url);
    if (isSaved) input->source = sourceOf(*input);
    if (arguments_.manifest.empty()) input->cells.reset();
    if (arguments_.passes > 1) laterPasses_.append(input->pack());
    return input;
  }
  count_ = givenCount_;
  return std::nullopt;
}

std::optional<std::size_t> Inputs::count() {
  if (count_) return count_;
  if (!arguments_.list.empty() &&
      (arguments_.list == "-" || changeStampOf(pathOf(arguments_.list)).empty()))
    return std::nullopt;
  std::size_t count = 0;
  try {
    InputReader again(arguments_);
    while (const std::optional<Input> input = again.next()) count += isOwn(*input) ? 1 : 0;
  } catch (const list::ListError&) {
    return std::nullopt;  // It is reported in its turn, after the rows before it.
  }
  return count_ = count;
}

}  // namespace triptych::command

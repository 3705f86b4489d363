#include <stdexcept>

#include "src/disk/disk_store.h"

namespace triptych {
namespace {

detail::EditorState& openState(const std::unique_ptr<detail::EditorState>& state) {
  if (!state) throw std::logic_error("the edit has already ended");
  return *state;
}

}  // namespace

DiskLruCache::Editor::Editor(std::unique_ptr<detail::EditorState> state)
    : state_(std::move(state)) {}
DiskLruCache::Editor::Editor(Editor&&) noexcept = default;

DiskLruCache::Editor& DiskLruCache::Editor::operator=(Editor&& other) noexcept {
  Editor previous(std::move(other));
  state_.swap(previous.state_);
  return *this;
}

DiskLruCache::Editor::~Editor() { abort(); }

std::ostream& DiskLruCache::Editor::newOutputStream(int index) {
  File& file = openState(state_).temporaries.at(index);
  std::unique_ptr<detail::FileOutputStream>& stream = state_->streams[index];
  if (stream) {
    stream->restart();
  } else {
    stream = std::make_unique<detail::FileOutputStream>(file);
  }
  return *stream;
}

void DiskLruCache::Editor::set(int index, std::string_view value) {
  newOutputStream(index) << value;
}

std::unique_ptr<std::istream> DiskLruCache::Editor::newInputStream(int index) {
  openState(state_).temporaries.at(index);
  std::unique_ptr<File> file = state_->store->openCommittedValue(state_->key, index);
  if (!file) return nullptr;
  return std::make_unique<detail::FileInputStream>(std::move(file));
}

Result<void> DiskLruCache::Editor::commit() {
  const std::unique_ptr<detail::EditorState> state = std::move(state_);
  return openState(state).store->commit(*state);
}

void DiskLruCache::Editor::abort() {
  if (const auto state = std::move(state_)) state->store->abort(*state);
}

}  // namespace triptych

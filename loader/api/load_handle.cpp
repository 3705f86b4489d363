#include "triptych/load_handle.h"

#include <utility>

#include "triptych/target.h"

namespace triptych {

bool LoadHandle::cancel() const {
  const std::shared_ptr<detail::LoadControl> load = load_.lock();
  return load && load->cancel();
}

void LoadHandle::setPriority(Priority priority) const {
  if (const std::shared_ptr<detail::LoadControl> load = load_.lock()) load->setPriority(priority);
}

Target::~Target() { cancelLoad(); }

void Target::cancelLoad() { exchangeLoad({}).cancel(); }

LoadHandle Target::exchangeLoad(LoadHandle next) {
  const std::lock_guard lock(mutex_);
  return std::exchange(load_, std::move(next));
}

}  // namespace triptych

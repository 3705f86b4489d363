#include "loader/c/loader.h"

#include "loader/c/errors.h"
#include "loader/c/options.h"
#include "loader/c/request.h"

using namespace triptych::c;

const char* triptych_version() { return TRIPTYCH_VERSION; }

triptych_loader* triptych_loader_new(const triptych_options* options) {
  return guardedValue([&] {
    return new triptych_loader(options ? checked(options).options : triptych::LoaderOptions());
  });
}

void triptych_loader_free(triptych_loader* loader) { destroy(loader); }

triptych_code triptych_evict(triptych_loader* loader, const triptych_request* request) {
  return guarded([&] { checked(loader).loader.cache().evict(checked(request).request); });
}

triptych_code triptych_clear(triptych_loader* loader, int tiers) {
  using triptych::Tier;
  return guarded([&] {
    triptych::ImageCache& cache = checked(loader).loader.cache();
    switch (tiers) {
      case TRIPTYCH_TIER_MEMORY: return valueOf(cache.clear(Tier::Memory));
      case TRIPTYCH_TIER_DISK:
        valueOf(cache.clear(Tier::Http));
        return valueOf(cache.clear(Tier::Resized));
      case TRIPTYCH_TIER_DISK | TRIPTYCH_TIER_MEMORY: return valueOf(cache.clear());
      default: throw std::invalid_argument("the tiers must be the disk, memory or both");
    }
  });
}

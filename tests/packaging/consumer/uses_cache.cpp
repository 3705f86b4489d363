#include <triptych/disk_lru_cache.h>
#include <triptych/expiring_cache.h>
#include <triptych/lru_cache.h>

int main() {
  triptych::LruCache<int, int> memory(1);
  memory.put(1, 2);
  auto disk = triptych::DiskLruCache::open("disk", 1, 1, 100);
  auto expiring = triptych::ExpiringCache::open("expiring");
  const bool stored = disk->put("key", {"value"}) && expiring->put("key", "value");
  return stored && memory.get(1) && disk->get("key") && expiring->get("key") == "value" ? 0 : 1;
}

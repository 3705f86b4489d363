#include "tests/bench/slow_link.h"

#include <fcntl.h>
#include <linux/if.h>
#include <linux/if_tun.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <map>

#include "tests/bench/measure.h"

namespace triptych::test {

SlowLink::SlowLink(double bytesPerSecond, std::chrono::duration<double> roundTrip)
    : bytesPerSecond_(bytesPerSecond),
      roundTrip_(roundTrip),
      device_(::open("/dev/net/tun", O_RDWR | O_NONBLOCK | O_CLOEXEC)) {
  if (!succeeded(run({"ip", "route", "show", "table", "all"})).out.empty())
    throw std::runtime_error("this needs a new network namespace: use tests/bench/run");
  ifreq request{};
  request.ifr_flags = IFF_TUN | IFF_NO_PI;
  if (::ioctl(device_, TUNSETIFF, &request) != 0)
    throw std::system_error(errno, std::generic_category(), "/dev/net/tun");
  const std::string name = request.ifr_name;
  succeeded(run({"ip", "link", "set", "lo", "up"}));
  succeeded(run({"ip", "address", "add", concat(kServerAddress, "/24"), "dev", name}));
  succeeded(run({"ip", "link", "set", name, "up", "txqueuelen", "10000"}));
  // Or one contender's connections would start from what the last one's had learnt.
  writeFile("/proc/sys/net/ipv4/tcp_no_metrics_save", "1");
  thread_ = std::jthread([this](const std::stop_token& stop) { carry(stop); });
}

SlowLink::~SlowLink() {
  thread_ = {};
  ::close(device_);
}

// A packet for the far address comes back as one from it. Swapping changes no checksum.
void SlowLink::carry(const std::stop_token& stop) {
  using Seconds = std::chrono::duration<double>;
  const auto now = [] { return Seconds(std::chrono::steady_clock::now().time_since_epoch()); };
  std::multimap<Seconds, Bytes> inFlight;
  Seconds queueEmptyAt{};
  while (!stop.stop_requested()) {
    const Seconds wait =
        inFlight.empty() ? 50ms : std::max<Seconds>(0s, inFlight.begin()->first - now());
    const timespec timeout{0, static_cast<long>(std::min(wait.count(), 0.05) * 1e9)};
    pollfd readable{device_, POLLIN, 0};
    ::ppoll(&readable, 1, &timeout, nullptr);
    std::uint8_t buffer[2000];
    for (ssize_t size = 0; (size = ::read(device_, buffer, sizeof buffer)) > 0;) {
      if (buffer[0] != 0x45) continue;  // Not IPv4 with a plain header.
      std::swap_ranges(buffer + 12, buffer + 16, buffer + 16);
      Seconds leaves = now();
      if (const int port = buffer[20] << 8 | buffer[21]; port >= kFirstPort && port <= kLastPort) {
        if (queueEmptyAt > leaves + 100ms) continue;
        bytesCarried_ += size;
        leaves = queueEmptyAt =
            std::max(leaves, queueEmptyAt) + Seconds(static_cast<double>(size) / bytesPerSecond_);
      }
      inFlight.emplace(leaves + roundTrip_ / 2, Bytes(buffer, buffer + size));
    }
    for (; !inFlight.empty() && inFlight.begin()->first <= now();
         inFlight.erase(inFlight.begin())) {
      const Bytes& packet = inFlight.begin()->second;
      if (::write(device_, packet.data(), packet.size()) < 0) continue;  // As good as dropped.
    }
  }
}

}  // namespace triptych::test

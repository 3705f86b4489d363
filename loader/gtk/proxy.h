#pragma once

#include <gio/gio.h>

#include "triptych/c.h"

// Has each request ask `resolver` for its proxy.
triptych_code follow_proxy_resolver(triptych_options* options, GProxyResolver* resolver);

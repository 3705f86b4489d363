#pragma once

#include "loader/gtk/results.h"

// NULL, with the reason, if it could not be made from its properties.
triptych_loader* loader_get_handle(TriptychGtkLoader* self, GError** error);

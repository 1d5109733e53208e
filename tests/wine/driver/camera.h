#pragma once

#include "behaviour.h"
#include "ks_types.h"
#include "rig_ioctl.h"

void presence_set(BOOLEAN present);

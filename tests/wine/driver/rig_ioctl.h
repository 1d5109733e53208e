/* The private interface between the test driver and the shims. */
#pragma once

#define RIG_DEVICE L"KsconformCamera"
#define RIG_UNBLOCK_EVENT L"KsconformUnblock"

#define RIG_IOCTL(function) CTL_CODE(FILE_DEVICE_UNKNOWN, function, METHOD_NEITHER, FILE_ANY_ACCESS)

/* Input: a behaviour's name, unterminated. */
#define IOCTL_RIG_LOAD RIG_IOCTL(0x800)
/* Succeeds on a live filter handle. */
#define IOCTL_RIG_CHECK_FILTER RIG_IOCTL(0x801)
/* Input: KSPIN_CONNECT and a format. */
#define IOCTL_RIG_BECOME_PIN RIG_IOCTL(0x802)

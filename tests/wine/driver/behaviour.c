#include "behaviour.h"

Behaviour behaviour;

static const char *const names[] = {
    [CONFORMING] = "conforming",
    [MAX_RATE_VERSION] = "max-rate-version",
    [MAX_RATE_CANCELLABLE] = "max-rate-cancellable",
    [MAX_RATE_IGNORED] = "max-rate-ignored",
    [MAX_RATE_ZERO_KEEPS_CAP] = "max-rate-zero-keeps-cap",
    [PHOTOMODE_NO_EVENT] = "photomode-no-event",
    [PROFILE_RESERVED] = "profile-reserved",
    [CAPS_OUTPUT_INVERTED] = "caps-output-inverted",
    [INTERSECTION_SAMPLE_SIZE] = "intersection-sample-size",
    [RANGES_TRUNCATED] = "ranges-truncated",
    [DATA_USED_BEYOND_EXTENT] = "data-used-beyond-extent",
    [WRITES_PAST_FRAME] = "writes-past-frame",
    [STAMPS_GO_BACK] = "stamps-go-back",
    [FRAME_UNWRITTEN] = "frame-unwritten",
    [WRITES_PAST_METADATA] = "writes-past-metadata",
    [PROCAMP_SET_IGNORED] = "procamp-set-ignored",
    [HANG] = "hang",
    [HANG_CANCELLABLE] = "hang-cancellable",
    [HANG_IN_DISPATCH] = "hang-in-dispatch",
    [BUSY] = "busy",
    [DENIED] = "denied",
    [REMOVED] = "removed",
    [NO_COPYPAYLOAD] = "no-copypayload",
    [NEEDS_COPYPAYLOAD] = "needs-copypayload",
    [LONG_HEADERS] = "long-headers",
};

BOOLEAN behaviour_select(const char *name, ULONG length)
{
    for (ULONG index = 0; index < ARRAYSIZE(names); index++) {
        if (strlen(names[index]) == length && memcmp(names[index], name, length) == 0) {
            behaviour = index;
            return TRUE;
        }
    }
    return FALSE;
}

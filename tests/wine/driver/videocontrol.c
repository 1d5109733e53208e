/* PROPSETID_VIDCAP_VIDEOCONTROL: the photo triggers. */
#include "camera.h"

#define PHOTO_PIN_CAPS                                                                          \
    (KS_VideoControlFlag_IndependentImagePin | KS_VideoControlFlag_Trigger |                    \
     KS_VideoControlFlag_StartPhotoSequenceCapture | KS_VideoControlFlag_StopPhotoSequenceCapture)

/* KSPROPERTY_VIDEOCONTROL_CAPS_S has the same layout. */
typedef KSPROPERTY_VIDEOCONTROL_MODE_S Value;

/* The client passes the structure twice, and a driver may read either copy. */
static BOOLEAN names_one_pin(const Request *request)
{
    const Value *input = request->input, *output = request->output;

    return input->StreamIndex < PIN_COUNT && input->StreamIndex == output->StreamIndex;
}

static NTSTATUS reply(Request *request, LONG flags_of_photo_pin)
{
    Value value = *(const Value *)request->input;

    if (!names_one_pin(request))
        return STATUS_INVALID_PARAMETER;
    value.Mode = value.StreamIndex == PHOTO_PIN ? flags_of_photo_pin : 0;
    return property_reply(request, &value, sizeof value);
}

static NTSTATUS get_caps(Request *request)
{
    return reply(request, PHOTO_PIN_CAPS);
}

static NTSTATUS get_mode(Request *request)
{
    BOOLEAN started = pins[PHOTO_PIN].sequence_started;

    return reply(request, KS_VideoControlFlag_IndependentImagePin |
                              (started ? KS_VideoControlFlag_StartPhotoSequenceCapture : 0));
}

/* The history leads up to the trigger time, if that is one at which the pin was keeping frames. */
static void start_sequence(Pin *pin)
{
    LONGLONG now = clock_now(), interval = controls_sequence_interval();
    LONGLONG clicked = controls_trigger_time();
    LONGLONG anchor = clicked >= pin->history_since && clicked <= now ? clicked : now;
    LONGLONG frames_kept = (anchor - pin->history_since) / interval;
    LONGLONG history = controls_history_frames();

    pin->sequence_started = TRUE;
    pin->next_frame_time = anchor - min(history, frames_kept) * interval;
}

static NTSTATUS set_mode(Request *request)
{
    const Value *value = request->output;
    Pin *pin = &pins[PHOTO_PIN];
    LONG action = value->Mode & ~KS_VideoControlFlag_IndependentImagePin;

    if (!names_one_pin(request) || (action && value->StreamIndex != PHOTO_PIN))
        return STATUS_INVALID_PARAMETER;

    switch (action) {
    case 0:
        return STATUS_SUCCESS;
    case KS_VideoControlFlag_Trigger:
        if (pin->state != KSSTATE_RUN || controls_in_sequence_mode())
            return STATUS_INVALID_DEVICE_STATE;
        pin->photos_owed++;
        break;
    case KS_VideoControlFlag_StartPhotoSequenceCapture:
        if (pin->state != KSSTATE_RUN || !controls_in_sequence_mode())
            return STATUS_INVALID_DEVICE_STATE;
        if (!pin->sequence_started)
            start_sequence(pin);
        break;
    case KS_VideoControlFlag_StopPhotoSequenceCapture:
        if (pin->sequence_started)
            pin->history_since = clock_now();
        pin->sequence_started = FALSE;
        break;
    default:
        return STATUS_INVALID_PARAMETER;
    }
    worker_wake();
    return STATUS_SUCCESS;
}

static const Property properties[] = {
    {KSPROPERTY_VIDEOCONTROL_CAPS, sizeof(Value), sizeof(Value), get_caps, NULL},
    {KSPROPERTY_VIDEOCONTROL_MODE, sizeof(Value), sizeof(Value), get_mode, set_mode},
};

const PropertySet video_control_set = {GUID_OF(PROPSETID_VIDCAP_VIDEOCONTROL), properties,
                                       ARRAYSIZE(properties), NULL};

/* IKsControl: one control is the source's own, one is hidden, and the rest are the driver's. */
#include "source.h"

#define REQUESTS_BEFORE_REMOVAL 60

static Source *source_of(KsControl *self)
{
    return CONTAINING_RECORD(self, Source, control);
}

DELEGATE_REFERENCES(KsControl, source_of)

static HRESULT WINAPI query_interface(KsControl *self, REFIID id, void **object)
{
    return IMFMediaSourceEx_QueryInterface(&source_of(self)->iface, id, object);
}

static HRESULT admit(Source *source, const Request *request, BOOL needs_identifier)
{
    *request->returned = 0;
    if (source->behaviour == REMOVED &&
        InterlockedIncrement(&source->request_count) > REQUESTS_BEFORE_REMOVAL) {
        setting_write(L"Removed", TRUE);
        source_lose(source, MF_E_VIDEO_RECORDING_DEVICE_INVALIDATED);
    }
    TRY(source->status);
    if ((needs_identifier && !request->identifier) || (request->data_size && !request->data))
        return E_POINTER;
    if (needs_identifier && request->identifier_size < sizeof *request->identifier)
        return HRESULT_FROM_WIN32(ERROR_INVALID_USER_BUFFER);
    return S_OK;
}

static BOOL names(const KSIDENTIFIER *identifier, const GUID *set, ULONG id)
{
    return IsEqualGUID(&identifier->Set, set) && identifier->Id == id;
}

static HRESULT WINAPI ks_property(KsControl *self, KSPROPERTY *property, ULONG property_size,
                                  void *data, ULONG data_size, ULONG *returned)
{
    Source *source = source_of(self);
    Request request = {property, property_size, data, data_size, returned};

    if (!returned)
        return E_POINTER;
    TRY(admit(source, &request, TRUE));
    if (property->Flags & KSPROPERTY_TYPE_SET && !source->claim)
        return E_ACCESSDENIED;

    BOOL extended = IsEqualGUID(&property->Set, &KSPROPERTYSETID_ExtendedCameraControl);
    if (property->Flags == KSPROPERTY_TYPE_SETSUPPORT)
        return extended ? S_OK : device_property(source->filter, &request);
    if (extended && property->Id == KSPROPERTY_CAMERACONTROL_EXTENDED_EVCOMPENSATION)
        return ev_compensation_property(source, &request);
    if (source->filter ? names(property, &PROPSETID_VIDCAP_VIDEOPROCAMP,
                               KSPROPERTY_VIDEOPROCAMP_BRIGHTNESS)
                       : extended)
        return HRESULT_FROM_WIN32(ERROR_NOT_FOUND);
    return device_property(source->filter, &request);
}

static HRESULT WINAPI ks_method(KsControl *self, KSMETHOD *method, ULONG method_size, void *data,
                                ULONG data_size, ULONG *returned)
{
    Source *source = source_of(self);

    if (!returned)
        return E_POINTER;
    TRY(admit(source, &(Request){method, method_size, data, data_size, returned}, TRUE));
    return device_call(source->filter, IOCTL_KS_METHOD, method, method_size, data, data_size,
                       returned);
}

/* Without data it disables every event, the driver's too. */
static HRESULT disable_event(Source *source, const Request *request)
{
    void *data = request->data_size ? request->data : NULL;
    BOOL was_own = completions_disable(&source->completions, data);

    if (data ? was_own : !source->filter)
        return S_OK;
    return device_call(source->filter, IOCTL_KS_DISABLE_EVENT, data, request->data_size, NULL, 0,
                       request->returned);
}

static HRESULT WINAPI ks_event(KsControl *self, KSEVENT *event, ULONG event_size, void *data,
                               ULONG data_size, ULONG *returned)
{
    Source *source = source_of(self);
    ULONG unwanted;
    Request request = {event, event_size, data, data_size, returned ? returned : &unwanted};
    BOOL disabling = !event && !event_size;

    TRY(admit(source, &request, !disabling));
    if (disabling)
        return disable_event(source, &request);
    if (source->behaviour == ONE_SHOT && event->Flags == KSEVENT_TYPE_ENABLE)
        return E_INVALIDARG;
    if (names(event, &KSEVENTSETID_ExtendedCameraControl,
              KSPROPERTY_CAMERACONTROL_EXTENDED_EVCOMPENSATION))
        return completions_enable(&source->completions, &request);
    return device_call(source->filter, IOCTL_KS_ENABLE_EVENT, event, event_size, data, data_size,
                       request.returned);
}

const KsControlVtbl control_methods = {query_interface, add_ref,   release,
                                       ks_property,     ks_method, ks_event};

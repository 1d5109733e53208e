/* Stands in for the activation object of a camera. Its attributes are a store of mfplat's. */
#include "source.h"

typedef struct {
    IMFActivate iface;
    LONG references;
    IMFAttributes *store;
    BOOL has_filter;
    IMFMediaSourceEx *source;
} Activate;

static Activate *activate_of(IMFActivate *self)
{
    return CONTAINING_RECORD(self, Activate, iface);
}

/* Each method of IMFAttributes: its name, its parameters and their names. */
#define ATTRIBUTE_METHODS(X) \
    X(GetItem, (, REFGUID key, PROPVARIANT *value), (, key, value)) \
    X(GetItemType, (, REFGUID key, MF_ATTRIBUTE_TYPE *type), (, key, type)) \
    X(CompareItem, (, REFGUID key, REFPROPVARIANT value, BOOL *same), (, key, value, same)) \
    X(Compare, (, IMFAttributes *other, MF_ATTRIBUTES_MATCH_TYPE how, BOOL *same), \
      (, other, how, same)) \
    X(GetUINT32, (, REFGUID key, UINT32 *value), (, key, value)) \
    X(GetUINT64, (, REFGUID key, UINT64 *value), (, key, value)) \
    X(GetDouble, (, REFGUID key, double *value), (, key, value)) \
    X(GetGUID, (, REFGUID key, GUID *value), (, key, value)) \
    X(GetStringLength, (, REFGUID key, UINT32 *length), (, key, length)) \
    X(GetString, (, REFGUID key, WCHAR *text, UINT32 room, UINT32 *length), \
      (, key, text, room, length)) \
    X(GetAllocatedString, (, REFGUID key, WCHAR **text, UINT32 *length), (, key, text, length)) \
    X(GetBlobSize, (, REFGUID key, UINT32 *size), (, key, size)) \
    X(GetBlob, (, REFGUID key, UINT8 *blob, UINT32 room, UINT32 *size), (, key, blob, room, size)) \
    X(GetAllocatedBlob, (, REFGUID key, UINT8 **blob, UINT32 *size), (, key, blob, size)) \
    X(GetUnknown, (, REFGUID key, REFIID id, void **object), (, key, id, object)) \
    X(SetItem, (, REFGUID key, REFPROPVARIANT value), (, key, value)) \
    X(DeleteItem, (, REFGUID key), (, key)) \
    X(DeleteAllItems, (), ()) \
    X(SetUINT32, (, REFGUID key, UINT32 value), (, key, value)) \
    X(SetUINT64, (, REFGUID key, UINT64 value), (, key, value)) \
    X(SetDouble, (, REFGUID key, double value), (, key, value)) \
    X(SetGUID, (, REFGUID key, REFGUID value), (, key, value)) \
    X(SetString, (, REFGUID key, const WCHAR *text), (, key, text)) \
    X(SetBlob, (, REFGUID key, const UINT8 *blob, UINT32 size), (, key, blob, size)) \
    X(SetUnknown, (, REFGUID key, IUnknown *object), (, key, object)) \
    X(LockStore, (), ()) \
    X(UnlockStore, (), ()) \
    X(GetCount, (, UINT32 *count), (, count)) \
    X(GetItemByIndex, (, UINT32 index, GUID *key, PROPVARIANT *value), (, index, key, value)) \
    X(CopyAllItems, (, IMFAttributes *target), (, target))

#define UNWRAP(...) __VA_ARGS__
#define FORWARD(name, parameters, arguments) \
    static HRESULT WINAPI forward_##name(IMFActivate *self UNWRAP parameters) \
    { \
        IMFAttributes *store = activate_of(self)->store; \
        return store->lpVtbl->name(store UNWRAP arguments); \
    }
#define ENTRY(name, parameters, arguments) .name = forward_##name,

ATTRIBUTE_METHODS(FORWARD)

/* Until it is shut down or detached, every call gives the same source. */
static HRESULT WINAPI activate_object(IMFActivate *self, REFIID id, void **object)
{
    Activate *activate = activate_of(self);

    *object = NULL;
    if (!activate->source)
        TRY(source_create(activate->store, activate->has_filter, &activate->source));
    return IMFMediaSourceEx_QueryInterface(activate->source, id, object);
}

static HRESULT WINAPI detach_object(IMFActivate *self)
{
    RELEASE(activate_of(self)->source);
    activate_of(self)->source = NULL;
    return S_OK;
}

static HRESULT WINAPI shutdown_object(IMFActivate *self)
{
    if (activate_of(self)->source)
        IMFMediaSourceEx_Shutdown(activate_of(self)->source);
    return detach_object(self);
}

static ULONG WINAPI add_ref(IMFActivate *self)
{
    return InterlockedIncrement(&activate_of(self)->references);
}

static ULONG WINAPI release(IMFActivate *self)
{
    Activate *activate = activate_of(self);
    ULONG references = InterlockedDecrement(&activate->references);

    if (!references) {
        detach_object(self);
        RELEASE(activate->store);
        free(activate);
    }
    return references;
}

static HRESULT WINAPI query_interface(IMFActivate *self, REFIID id, void **object)
{
    BOOL known = IsEqualIID(id, &IID_IUnknown) || IsEqualIID(id, &IID_IMFAttributes) ||
                 IsEqualIID(id, &IID_IMFActivate);

    *object = known ? self : NULL;
    if (known)
        add_ref(self);
    return known ? S_OK : E_NOINTERFACE;
}

static const IMFActivateVtbl methods = {
    .QueryInterface = query_interface,
    .AddRef = add_ref,
    .Release = release,
    ATTRIBUTE_METHODS(ENTRY)
    .ActivateObject = activate_object,
    .ShutdownObject = shutdown_object,
    .DetachObject = detach_object,
};

static HRESULT describe(Activate *activate, const WCHAR *name, const WCHAR *link,
                        const GUID *category)
{
    TRY(MFCreateAttributes(&activate->store, 5));
    IMFAttributes *store = activate->store;
    TRY(IMFAttributes_SetGUID(store, &MF_DEVSOURCE_ATTRIBUTE_SOURCE_TYPE,
                              &MF_DEVSOURCE_ATTRIBUTE_SOURCE_TYPE_VIDCAP_GUID));
    TRY(IMFAttributes_SetGUID(store, &MF_DEVSOURCE_ATTRIBUTE_SOURCE_TYPE_VIDCAP_CATEGORY,
                              category));
    TRY(IMFAttributes_SetUINT32(store, &MF_DEVSOURCE_ATTRIBUTE_SOURCE_TYPE_VIDCAP_HW_SOURCE,
                                activate->has_filter));
    TRY(IMFAttributes_SetString(store, &MF_DEVSOURCE_ATTRIBUTE_FRIENDLY_NAME, name));
    return IMFAttributes_SetString(store, &MF_DEVSOURCE_ATTRIBUTE_SOURCE_TYPE_VIDCAP_SYMBOLIC_LINK,
                                   link);
}

HRESULT activate_create(const WCHAR *name, const WCHAR *link, const GUID *category, BOOL has_filter,
                        IMFActivate **created)
{
    Activate *activate = malloc(sizeof *activate);

    if (!activate)
        return E_OUTOFMEMORY;
    *activate = (Activate){.iface = {&methods}, .references = 1, .has_filter = has_filter};
    HRESULT result = describe(activate, name, link, category);
    if (FAILED(result))
        release(&activate->iface);
    else
        *created = &activate->iface;
    return result;
}

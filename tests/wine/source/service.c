/* IMFGetService, which the Frame Server demands even of a source that has no service. */
#include "source.h"

static Source *source_of(IMFGetService *self)
{
    return CONTAINING_RECORD(self, Source, service);
}

DELEGATE_REFERENCES(IMFGetService, source_of)

static HRESULT WINAPI query_interface(IMFGetService *self, REFIID id, void **object)
{
    return IMFMediaSourceEx_QueryInterface(&source_of(self)->iface, id, object);
}

static HRESULT WINAPI get_service(IMFGetService *self, REFGUID service, REFIID id, void **object)
{
    (void)service;
    (void)id;
    *object = NULL;
    TRY(source_of(self)->status);
    return MF_E_UNSUPPORTED_SERVICE;
}

const IMFGetServiceVtbl service_methods = {query_interface, add_ref, release, get_service};

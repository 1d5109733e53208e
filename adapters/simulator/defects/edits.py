"""Short ways to change a camera's description."""

from adapters.simulator.spec import (
    CameraSpec,
    ClassicSpec,
    PinSpec,
    ProfilePinSpec,
    RangeSpec,
    RegistryData,
)


def with_control(spec: CameraSpec, name: str, **keys: object) -> CameraSpec:
    if name not in spec.controls:
        return spec
    return spec.replace(controls=spec.controls | {name: spec.controls[name].replace(**keys)})


def without_control(spec: CameraSpec, name: str) -> CameraSpec:
    return spec.replace(controls={n: each for n, each in spec.controls.items() if n != name})


def with_values(spec: CameraSpec, path: str, **values: RegistryData) -> CameraSpec:
    """These registry values written over whatever the key has."""
    return spec.replace(registry=spec.registry | {path: spec.registry.get(path, {}) | values})


def with_first_media(spec: CameraSpec, category: str, **keys: object) -> CameraSpec:
    """The first profile's first entry for the pin of this category, with these keys."""

    def altered(pin: ProfilePinSpec) -> ProfilePinSpec:
        if pin.category != category or not pin.media:
            return pin
        return pin.replace(media=(pin.media[0].replace(**keys), *pin.media[1:]))

    first = (each.replace(pins=tuple(map(altered, each.pins))) for each in spec.profiles[:1])
    return spec.replace(profiles=(*first, *spec.profiles[1:]))


def with_range(spec: CameraSpec, subtype: str, **keys: object) -> CameraSpec:
    """Each range of this subtype, with these keys."""

    def altered(pin: PinSpec) -> PinSpec:
        ranges = (each.replace(**keys) if each.subtype == subtype else each for each in pin.ranges)
        return pin.replace(ranges=tuple(ranges))

    return spec.replace(pins=tuple(map(altered, spec.pins)))


def with_added_range(spec: CameraSpec, added: RangeSpec) -> CameraSpec:
    """The first pin with one more range."""
    first = (pin.replace(ranges=(*pin.ranges, added)) for pin in spec.pins[:1])
    return spec.replace(pins=(*first, *spec.pins[1:]))


def with_classic(spec: CameraSpec, name: str, **keys: object) -> CameraSpec:
    """This classic control with these keys. A camera that lacks it gains it."""
    changed = spec.classic.get(name, ClassicSpec()).replace(**keys)
    return spec.replace(classic=spec.classic | {name: changed})


def with_properties(spec: CameraSpec, **keys: object) -> CameraSpec:
    return spec.replace(properties=spec.properties.replace(**keys))


def with_added_pin(spec: CameraSpec, added: PinSpec) -> CameraSpec:
    return spec.replace(pins=(*spec.pins, added))

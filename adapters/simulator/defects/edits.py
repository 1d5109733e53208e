"""Short ways to change a camera's description."""

from collections.abc import Callable

from adapters.simulator.spec import CameraSpec, MediaSpec, ProfilePinSpec, RegistryData
from adapters.simulator.table import parse_category
from ksmedia.ks import ROLES, Role


def with_control(spec: CameraSpec, name: str, **keys: object) -> CameraSpec:
    if name not in spec.controls:
        return spec
    return spec.replace(controls=spec.controls | {name: spec.controls[name].replace(**keys)})


def without_controls(spec: CameraSpec, *names: str) -> CameraSpec:
    return spec.replace(controls={n: each for n, each in spec.controls.items() if n not in names})


def with_values(spec: CameraSpec, path: str, **values: RegistryData) -> CameraSpec:
    """These registry values written over whatever the key has."""
    return spec.replace(registry=spec.registry | {path: spec.registry.get(path, {}) | values})


def with_media(spec: CameraSpec, role: Role, alter: Callable[[MediaSpec], MediaSpec]) -> CameraSpec:
    """Every profile's media entries for pins of this role, altered."""

    def altered(pin: ProfilePinSpec) -> ProfilePinSpec:
        if ROLES.get(parse_category(pin.category, "category")) != role:
            return pin
        return pin.replace(media=tuple(map(alter, pin.media)))

    profiles = (each.replace(pins=tuple(map(altered, each.pins))) for each in spec.profiles)
    return spec.replace(profiles=tuple(profiles))

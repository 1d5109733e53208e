"""Install sections that list no camera interface, and the cameras that they belong to."""

from collections.abc import Iterable, Sequence

from ksmedia.registry import Install

_CAMERA_CLASSES = ("camera", "image")


def installed_with(own: Sequence[Install], spare: Sequence[Install]) -> list[Install]:
    """Beside a base section that lists the camera, another one is for another model."""
    has_base = any(not install.is_extension for install in own)
    return [s for s in spare if (s.is_extension or not has_base) and _same_device(s, own)]


def of_camera_class(installs: Sequence[Install]) -> list[list[Install]]:
    """A driver may register its interfaces as it runs, so only its INF's class tells."""
    bases = [each for each in installs if _class_of(each) == "camera"]
    return [[base, *installed_with([base], installs)] for base in bases]


def _class_of(install: Install) -> str:
    return install.setup_class.name.casefold() if install.setup_class else ""


def _same_device(one: Install, others: Iterable[Install]) -> bool:
    """An extension often names a narrower hardware id than its base does."""
    ours = _with_wider(one.hardware_ids)
    return any(
        ours.intersection(other.hardware_ids)
        or _with_wider(other.hardware_ids).intersection(one.hardware_ids)
        for other in others
    )


def cameras_among(installs: Sequence[Install]) -> list[list[Install]]:
    """Each camera that has no AddInterface of its own, as its base and then its extensions."""
    bases = [each for each in installs if not each.is_extension and _is_camera(each)]
    cameras = [[base] for base in bases]
    for extension in (each for each in installs if each.is_extension):
        extended = [camera for camera in cameras if _same_device(extension, camera[:1])]
        for camera in extended:
            camera.append(extension)
        if not extended and _is_camera(extension):
            cameras.append([extension])
    return cameras


def _is_camera(install: Install) -> bool:
    inherited = install.hidden.interfaces.casefold()
    inherits_camera = "usbvideo" in inherited or (
        inherited and _class_of(install) in _CAMERA_CLASSES
    )
    return bool(inherits_camera or install.hardware or install.software)


def _with_wider(ids: Iterable[str]) -> set[str]:
    split = [each.split("&") for each in ids]
    return {"&".join(parts[: count + 1]) for parts in split for count in range(len(parts))}

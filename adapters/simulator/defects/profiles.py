"""Defects of camera profiles."""

from adapters.simulator.defects.catalogue import transforms
from adapters.simulator.defects.edits import with_media
from adapters.simulator.spec import CameraSpec
from ksmedia.ks import Role


@transforms("vps-on-preview-pin", "Preview entries have the variable photo sequence flag")
def vps_on_preview_pin(spec: CameraSpec) -> CameraSpec:
    return with_media(
        spec, Role.PREVIEW, lambda media: media.replace(flags=("VARIABLEPHOTOSEQUENCE",))
    )

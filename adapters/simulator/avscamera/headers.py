"""The sample works in the caller's buffer, so members of the header leak in both directions."""

from adapters.simulator.controls.base import Answer, Control
from ksmedia.controls.extended import CAPS_ASYNCCONTROL, Header

_BOTH = ("Size", "Result")
_LEFT_BY_GET = {
    "PHOTOFRAMERATE": (*_BOTH, "Flags", "Capability"),
    "PHOTOTRIGGERTIME": (*_BOTH, "Capability"),
    **dict.fromkeys(("FOCUSMODE", "ISO", "ISO_ADVANCED"), ("Size",)),
    **dict.fromkeys(
        (
            "PHOTOMODE", "PHOTOMAXFRAMERATE", "MAXVIDFPS_PHOTORES", "VIDEOSTABILIZATION", "VFR",
            "VIDEOHDR", "HISTOGRAM", "ADVANCEDPHOTO", "VIDEOTEMPORALDENOISING",
        ),
        _BOTH,
    ),
}  # fmt: skip
_KEPT_FROM_SET = {
    "ADVANCEDPHOTO": ("Capability",),
    "ZOOM": ("Size",),
    **dict.fromkeys(
        ("TORCHMODE", "OPTIMIZATIONHINT", "WARMSTART", "RELATIVEPANELOPTIMIZATION"), _BOTH
    ),
}
_ALL = 2**64 - 1
# Bits of the caller's Capability for which a request is refused.
_REFUSED_IN_GET = {
    "MAXVIDFPS_PHOTORES": _ALL,
    "HISTOGRAM": _ALL,
    "OPTIMIZATIONHINT": CAPS_ASYNCCONTROL,
}
_REFUSED_IN_SET = {
    **dict.fromkeys(("PHOTOTRIGGERTIME", "MAXVIDFPS_PHOTORES", "FOCUSPRIORITY", "VFR"), _ALL),
    **dict.fromkeys(("FACEDETECTION", "RELATIVEPANELOPTIMIZATION"), 0),
}
_UNCHECKED_GET = frozenset({"METADATA", "PROFILE", "ROI_ISPCONTROL"})


class SharedHeader(Control):
    kept: Header | None = None

    def accepts_get(self, header: Header) -> bool:
        name = self.model.name
        if header.Capability & _REFUSED_IN_GET.get(name, 0):
            return False
        if name == "MAXVIDFPS_PHOTORES" and header.Flags:
            return False
        return name in _UNCHECKED_GET or super().accepts_get(header)

    def get(self, buffer: bytes) -> Answer:
        answer = super().get(buffer)
        sent = Header.unpack(buffer) if len(buffer) >= self.fixed_size else None
        for source, table in (sent, _LEFT_BY_GET), (self.kept, _KEPT_FROM_SET):
            members = table.get(self.model.name, ()) if source else ()
            answer = answer.with_header(**{each: getattr(source, each) for each in members})
        return answer

    def accepts_header(self, header: Header, length: int) -> bool:
        usual = 0 if self.model.is_async else CAPS_ASYNCCONTROL
        is_refused = header.Capability & _REFUSED_IN_SET.get(self.model.name, usual)
        return not is_refused and super().accepts_header(header, length)

    def accepts_flags(self, flags: int) -> bool:
        """Flags are checked against what GET reports, even once a SET has overwritten that."""
        if self.kept and "Capability" in _KEPT_FROM_SET.get(self.model.name, ()):
            return not flags & ~self.kept.Capability and super().accepts_flags(flags)
        return super().accepts_flags(flags)

    def set(self, header: Header, buffer: bytes) -> int:
        applied, status = self.times_applied, super().set(header, buffer)
        if self.times_applied > applied:
            self.kept = header
        return status

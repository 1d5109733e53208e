"""Where Microsoft's AvsCamera sample departs from the conforming driver, faults included.

What can be said with habits and keys is in cameras/avscamera.toml.
"""

from adapters.simulator.avscamera import headers, modes, pins, values
from adapters.simulator.parts import Override

# Each class with the controls that it is for; "" is every control, or a part of another kind.
_USES: dict[type, tuple[str, ...]] = {
    headers.SharedHeader: ("",),
    modes.AnyOfferedFlags: ("SCENEMODE", "FLASHMODE", "EXPOSUREMODE", "EVCOMPENSATION", "ZOOM"),
    modes.NeverBarred: ("OIS", "ADVANCEDPHOTO", "RELATIVEPANELOPTIMIZATION"),
    modes.BarredOnceRun: ("VIDEOSTABILIZATION", "VIDEOHDR", "HISTOGRAM"),
    modes.Scene: ("SCENEMODE",),
    modes.Hint: ("OPTIMIZATIONHINT",),
    modes.WarmStart: ("WARMSTART",),
    modes.Metadata: ("METADATA",),
    modes.Focus: ("FOCUSMODE",),
    modes.RegionModes: ("ROI_ISPCONTROL",),
    values.Unchecked: ("FLASHMODE", "EVCOMPENSATION", "PROFILE", "RELATIVEPANELOPTIMIZATION"),
    values.AlwaysStored: ("TORCHMODE", "RELATIVEPANELOPTIMIZATION", "WARMSTART"),
    values.Torch: ("TORCHMODE",),
    values.TriggerTime: ("PHOTOTRIGGERTIME",),
    values.RateAsInterval: ("PHOTOFRAMERATE",),
    values.Flash: ("FLASHMODE",),
    values.Compensation: ("EVCOMPENSATION",),
    values.WhiteBalance: ("WHITEBALANCEMODE",),
    values.Exposure: ("EXPOSUREMODE",),
    values.IsoAdvanced: ("ISO_ADVANCED",),
    values.InfraredTorch: ("IRTORCHMODE",),
    values.WholeZoom: ("ZOOM",),
    values.Sequence: ("PHOTOMODE",),
    values.AnyFlagsRate: ("PHOTOMAXFRAMERATE",),
    values.FixedVideoRates: ("MAXVIDFPS_PHOTORES",),
    pins.AnyInterval: ("",),
    pins.SamplePin: ("",),
    pins.ClearsTriggerTime: ("",),
}
OVERRIDES = tuple(
    Override(mixin, control, is_constant=True)
    for mixin, controls in _USES.items()
    for control in controls
)

"""An adapter for `--device acme:NAME`.

A real one implements each method of `Adapter` over its own transport. This one borrows them from
the simulator, and only names the device.
"""

from ksconform import Adapter, DeviceInfo, Simulator, load_camera


class AcmeAdapter(Simulator):
    def describe(self) -> DeviceInfo:
        return DeviceInfo(name="Acme test board", adapter="acme", simulated=True)


def open_camera(selector: str, timeout: int) -> Adapter:
    return AcmeAdapter(load_camera(selector or "reference"))

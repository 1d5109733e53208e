"""A rule about what a SET does cannot pass on a driver that takes none."""

import pytest

from adapters.seam import Reply
from adapters.simulator import Simulator, load_camera
from ksmedia.classic import sets
from ksmedia.guids import KSPROPERTYSETID_ExtendedCameraControl
from ksmedia.status import Status
from ksmedia.streaming import ks
from reports.record import Outcome
from tests.rules.support import results_of, run

CONTROLS = tuple(
    group.bytes_le
    for group in (KSPROPERTYSETID_ExtendedCameraControl, sets.VIDEOPROCAMP, sets.CAMERACONTROL)
)


class TakesNoSet(Simulator):
    def ioctl(self, handle, code, request, output):
        is_control = request.startswith(CONTROLS)
        if is_control and ks.Identifier.unpack(request).Flags & ks.KSPROPERTY_TYPE_SET:
            return Reply(Status.GEN_FAILURE)
        return super().ioctl(handle, code, request, output)


@pytest.mark.parametrize(
    ("camera", "rule"),
    [("usb", "CL-14"), ("usb", "S-2"), ("usb", "S-5"), ("reference", "S-3"), ("reference", "H-17")],
)
def test_it_passes_only_where_a_set_was_taken(camera, rule):
    assert results_of(run(Simulator(load_camera(camera)), rule), Outcome.PASSED)
    assert results_of(run(TakesNoSet(load_camera(camera)), rule), Outcome.PASSED) == []

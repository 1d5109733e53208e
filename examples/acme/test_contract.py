from acme_adapter import open_camera

from ksconform import check_adapter


def test_the_adapter_keeps_to_the_seam():
    check_adapter(open_camera("", timeout=10**8))

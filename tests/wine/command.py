"""`ksconform run` on Windows CPython."""

from tests.running import report_in


def run(rig, folder, *arguments, status, device="ioctl"):
    command = ("-m", "ksconform", "run", "--device", device, "--out", "out", "--seed", "1")
    done = rig.python(*command, *arguments, cwd=folder, timeout=600)
    assert done.returncode == status, done.stdout[-4000:] + done.stderr
    return report_in(folder / "out")

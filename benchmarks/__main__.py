"""python -m benchmarks [NAME]..."""

import os
import platform
import sys

from benchmarks import bench_time, files, generation, history, overhead

BENCHMARKS = {
    "engine": overhead.against_hypothesis_alone,
    "recording": overhead.recording_and_replay,
    "durable": overhead.writing_ahead,
    "isolation": overhead.adapter_in_its_own_process,
    "scale": overhead.ten_times_the_examples,
    "device-time": bench_time.on_a_slow_camera,
    "certify-time": bench_time.at_certify_depth,
    "parallel": bench_time.two_devices,
    "files": files.ten_times_the_inf,
    "history": history.a_year_of_nights,
    "generation": generation.against_one_example,
}

if unknown := set(sys.argv[1:]) - BENCHMARKS.keys():
    sys.exit(f"no benchmark is named {unknown.pop()}; the names are {', '.join(BENCHMARKS)}")
print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
for name in sys.argv[1:] or BENCHMARKS:
    for line in BENCHMARKS[name]():
        print(f"{name:<12} {line}", flush=True)

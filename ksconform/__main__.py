import sys
from pathlib import Path

# `python -m` looks in the current folder first, where an adapters/ or reports/ may not be ours.
if Path(sys.path[0]).resolve() == Path.cwd().resolve() != Path(__file__).resolve().parents[1]:
    del sys.path[0]

from ksconform.cli import main

main()

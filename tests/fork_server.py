"""Imports the command once, then runs it in a new process for each line of standard input.

Importing takes ten times as long as a short run does. `tests.running` starts this as a script, so
that it finds the same ksconform as `python -m ksconform` would.
"""

import gc
import json
import os
import signal
import sys
from importlib import import_module
from pkgutil import iter_modules

_TIMEOUT_SECONDS = 300


def load():
    from adapters.simulator import built_in_cameras
    from conformance.rules.suite import all_checks
    from ksconform import commands
    from reports import html

    for module in iter_modules(commands.__path__, "ksconform.commands."):
        import_module(module.name)
    for name in ("ksconform.api", "ksconform.cli", "conformance.running.plugin", "pdb"):
        import_module(name)
    all_checks()
    built_in_cameras()
    templates = html._environment()
    for name in templates.list_templates(["html"]):
        templates.get_template(name)


def become_the_command(arguments, cwd, env, stdout, stderr):
    from ksconform.cli import main

    signal.alarm(_TIMEOUT_SECONDS)
    for number, path in enumerate((os.devnull, stdout, stderr)):
        file = os.open(path, os.O_RDWR)
        os.dup2(file, number)
        os.close(file)
    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(env)
    named = filter(None, env.get("PYTHONPATH", "").split(os.pathsep))
    sys.path[:0] = [os.path.realpath(folder) for folder in named]
    sys.argv[1:] = arguments
    main()


def serve():
    gc.disable()
    load()
    gc.freeze()
    gc.enable()
    for line in sys.stdin:
        if not (child := os.fork()):
            become_the_command(**json.loads(line))
        print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)


if __name__ == "__main__":
    serve()

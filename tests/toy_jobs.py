"""Jobs for the runner's tests, in a module that worker processes can import."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from pycovid.errors import FitError, NothingToFit
from pycovid.runs.job import Job


@dataclass(frozen=True)
class ToyJob(Job):
    kind = "test"

    label: str
    version: str
    work: Callable
    files: tuple = ()

    @property
    def name(self):
        return self.label

    def fingerprint(self):
        return self.version

    def inputs(self):
        return self.files

    def run(self, context):
        return self.work(context)


def square(number, context):
    print("chatter on standard output")
    context.progress("squaring")
    context.path(f"squares/{number}.txt").write_text(str(number**2))
    return {"square": number**2, "pid": os.getpid(), "cores": context.cores}


def shout(name, context):
    context.path(name).write_text(context.path(name).read_text() + "!")
    return {}


def misbehave(how, context):
    if how == "crash":
        os._exit(7)
    raise {"empty": NothingToFit("too short"), "unfit": FitError("no mode"), "bug": KeyError(3)}[
        how
    ]


def wait_for(gate, context):
    """Start a child, as CmdStanPy does, say who we both are, and wait for the gate to open."""
    gate = Path(gate)
    child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(300)"])
    (gate.parent / f"started-{os.getpid()}-{child.pid}").touch()
    while not gate.exists():
        time.sleep(0.02)
    child.kill()
    child.wait()
    return {"passed": True}

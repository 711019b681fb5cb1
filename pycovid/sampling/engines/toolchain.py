"""Finding and installing CmdStan, and compiling programs with it."""

import hashlib
import logging
import os
import platform
import re
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import cmdstanpy
from filelock import FileLock
from platformdirs import user_cache_path

from pycovid.errors import EngineError
from pycovid.sampling.engines.sources import program_text

REMEDY = (
    "Run `pycovid doctor --install-cmdstan`, or use `engine='embedded'`, which needs no compiler."
)
_SUFFIX = ".exe" if sys.platform == "win32" else ""
# Every index comes from the data, and the embedded engine has checked them all during the search.
# Set for the program alone: make's STAN_NO_RANGE_CHECKS would also rebuild CmdStan, in its folder.
_OPTIONS: dict[str, Any] = {
    "stanc_options": {"O1": True},
    "cpp_options": {"CXXFLAGS_PROGRAM": "-DSTAN_NO_RANGE_CHECKS -DEIGEN_NO_DEBUG"},
}


@dataclass(frozen=True)
class CmdStan:
    folder: Path
    version: str


def find_cmdstan() -> CmdStan | None:
    """The installation that CmdStanPy would use. `EngineError` if it is there but unusable."""
    named = os.environ.get("CMDSTAN")
    try:
        folder = Path(cmdstanpy.cmdstan_path())
    except ValueError:
        if not named:
            return None
        raise EngineError(
            f"The CMDSTAN variable names {named}, which is not a CmdStan folder. Correct or unset "
            "it, or use `engine='embedded'`, which needs no compiler."
        ) from None
    makefile = folder / "makefile"
    text = makefile.read_text(errors="replace") if makefile.is_file() else ""
    version = re.search(r"CMDSTAN_VERSION := ((\d+)\.(\d+)\S*)", text)
    if not version or not (folder / "bin" / f"stanc{_SUFFIX}").is_file():
        raise EngineError(f"The CmdStan in {folder} has not been built. {REMEDY}")
    oldest = (2, 35) if cmdstanpy.__version__.startswith("1.") else (2, 37)
    if (int(version[2]), int(version[3])) < oldest:
        raise EngineError(
            f"CmdStan {version[1]} in {folder} is too old: with CmdStanPy {cmdstanpy.__version__} "
            f"it must be {oldest[0]}.{oldest[1]} or later. Point CMDSTAN at a later one, or unset "
            "it and run `pycovid doctor --install-cmdstan`. CmdStan 2.35 and 2.36 work with "
            "CmdStanPy 1.3: `pip install 'cmdstanpy<2'`. Or use `engine='embedded'`."
        )
    return CmdStan(folder, version[1])


def install_cmdstan(cores: int) -> CmdStan:
    """Download and build the latest CmdStan where CmdStanPy looks for it."""
    on_windows = sys.platform == "win32"  # where CmdStanPy installs the compiler too
    compilers = (os.environ.get("CXX", "c++"), "g++", "clang++")
    has_tools = shutil.which(os.environ.get("MAKE", "make")) and any(map(shutil.which, compilers))
    if not (on_windows or has_tools):
        raise EngineError(
            "Building CmdStan needs make and a C++ compiler. Install them (Debian: "
            "build-essential; macOS: xcode-select --install), or keep using the embedded engine."
        )
    with captured_log() as log, redirect_stdout(sys.stderr):
        worked = cmdstanpy.install_cmdstan(cores=cores, compiler=on_windows, progress=True)
    found = find_cmdstan() if worked else None
    if found is None:
        raise EngineError(
            f"CmdStan could not be installed: {gist(' '.join(log[-1:]))} It is downloaded from "
            "github.com/stan-dev/cmdstan. Without it pycovid uses the embedded engine."
        )
    return found


def compiled_folder() -> Path:
    return user_cache_path("pycovid", appauthor=False) / "compiled"


def executable_path(program: str, cmdstan: CmdStan) -> Path:
    """Where this text of the program belongs, once this CmdStan has compiled it."""
    identity = repr((program_text(program), _OPTIONS, cmdstan, sys.platform, platform.machine()))
    digest = hashlib.sha256(identity.encode()).hexdigest()[:16]
    return compiled_folder() / digest / f"{program}{_SUFFIX}"


def compile_program(program: str, cmdstan: CmdStan) -> Path:
    """The program's executable, compiled on first use."""
    executable = executable_path(program, cmdstan)
    if executable.is_file():
        return executable
    try:
        executable.parent.mkdir(parents=True, exist_ok=True)
        # One lock for all programs, since their builds share files in the CmdStan folder.
        with FileLock(compiled_folder() / "lock"):
            if not executable.is_file():
                _compile(program, cmdstan, executable)
    except OSError as error:
        raise EngineError(
            f"Cannot keep compiled programs in {compiled_folder()} ({error.strerror}). Make it "
            "writable (on Linux, XDG_CACHE_HOME moves it), or use `engine='embedded'`."
        ) from error
    return executable


def _compile(program: str, cmdstan: CmdStan, executable: Path) -> None:
    # Built aside and then moved, so that an interrupted build is never taken for a whole one.
    with tempfile.TemporaryDirectory(dir=executable.parent) as scratch:
        source = Path(scratch) / f"{program}.stan"
        source.write_text(program_text(program), encoding="utf-8")
        try:
            with captured_log():
                built = cmdstanpy.compile_stan_file(source, **_OPTIONS)
        except (ValueError, RuntimeError) as error:
            log = executable.with_suffix(".log")
            log.write_text(str(error), encoding="utf-8")
            raise EngineError(
                f"CmdStan {cmdstan.version} in {cmdstan.folder} could not compile the {program} "
                f"model: {gist(str(error))} The full output is in {log}. {REMEDY}"
            ) from error
        Path(built).replace(executable)


@contextmanager
def captured_log() -> Iterator[list[str]]:
    """Collect CmdStanPy's log in place of printing it: it reports every rejected proposal."""
    lines: list[str] = []

    def collect(record: logging.LogRecord) -> bool:
        if record.levelno >= logging.WARNING:
            lines.append(record.getMessage())
        return False

    logger = logging.getLogger("cmdstanpy")
    logger.addFilter(collect)
    try:
        yield lines
    finally:
        logger.removeFilter(collect)


def gist(output: str) -> str:
    """The line of a tool's output that most likely names the cause, as a sentence."""
    lines = [line.strip() for line in output.splitlines() if line.strip()] or ["no reason given"]
    cause = re.compile(r"error:|error in|exception|no such file|not found|no rule", re.IGNORECASE)
    line = next((line for line in lines if cause.search(line)), lines[-1])
    return line[:300].rstrip(".:") + "."

"""Fits from threads, as a web server makes them. A fault here kills Python, hence the process."""

import subprocess
import sys

PRELUDE = """
from concurrent.futures import ThreadPoolExecutor
from pycovid import example, fit

def growth(_=None):
    deaths = example().between("1849-07-01", "1849-08-26")
    return fit(deaths, model="counts", quick=True, progress=False).growth()["median"].iloc[-1]

def on_new_threads(count):
    with ThreadPoolExecutor(count) as threads:
        return list(threads.map(growth, range(count)))
"""


def run(program):
    return subprocess.run([sys.executable, "-c", PRELUDE + program], capture_output=True, text=True)


def test_threads_that_come_and_go_agree_with_the_main_one():
    done = run("print(*on_new_threads(1), *on_new_threads(3), growth())")
    assert done.returncode == 0, done.stderr
    answers = done.stdout.split()
    assert len(answers) == 5
    assert len(set(answers)) == 1


def test_a_thread_after_the_main_one_is_told_what_to_do():
    done = run("growth(); on_new_threads(1)")
    assert done.returncode == 1
    assert "EngineError: Stan has already run on another thread" in done.stderr

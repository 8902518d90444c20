"""Runs smrcheck and Spin from source to verdict, and measures them alike."""
import dataclasses
import json
import os
import pathlib
import re
import signal
import subprocess
import tempfile
import threading
import time
from collections.abc import Sequence

ROOT = pathlib.Path(__file__).resolve().parents[1]
SMRCHECK = str(ROOT / "build" / "smrcheck")
LIMIT = "limit"
SPIN_MEGABYTES = 4096


@dataclasses.dataclass
class Measure:
    """The cost of a run of one or more processes, and what came of it."""
    verdict: str = LIMIT
    kind: str = ""
    states: int = 0
    wall: float = 0
    cpu: float = 0
    megabytes: float = 0

    def run(self, command: Sequence[str], limit: float, folder: pathlib.Path = ROOT) -> str:
        """Adds a process to the cost, and returns its output. It is killed once all have taken `limit` seconds."""
        started = time.monotonic()
        with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8",
                              start_new_session=True) as process:
            timer = threading.Timer(max(limit - self.wall, 0), os.killpg, [process.pid, signal.SIGKILL])
            timer.start()
            try:
                output = process.stdout.read() if process.stdout else ""
            except KeyboardInterrupt:
                os.killpg(process.pid, signal.SIGKILL)
                raise
            finally:
                timer.cancel()
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode = os.waitstatus_to_exitcode(status)
        self.wall += time.monotonic() - started
        self.cpu += usage.ru_utime + usage.ru_stime
        self.megabytes = max(self.megabytes, usage.ru_maxrss / 1024)
        if process.returncode == -signal.SIGKILL:
            raise TimeoutError
        return output


def smrcheck(binary: str, arguments: Sequence[str], limit: float) -> Measure:
    measure = Measure()
    try:
        result = json.loads(measure.run([binary, *arguments, "--json"], limit))
    except TimeoutError:
        return measure
    measure.verdict = result["verdict"]
    measure.kind = result.get("fault", {}).get("kind", "")
    measure.states = result["statistics"].get("states", 0)
    return measure


def read_pan(output: str, measure: Measure) -> None:
    stored = re.search(r"([0-9.e+]+) states, stored", output)
    measure.states = int(float(stored[1])) if stored else 0
    fault = re.search(r"assertion violated.*fault_(\w+)", output)
    if fault:
        measure.verdict, measure.kind = "violation", fault[1].replace("_", "-")
    elif "errors: 0" in output and "Search not completed" not in output and "too small" not in output:
        measure.verdict = "bounded"
    elif "MEMLIM" not in output and "out of memory" not in output and "depth too small" not in output:
        raise RuntimeError(f"Spin gave no verdict:\n{output}")


def spin(binary: str, arguments: Sequence[str], limit: float, large: bool) -> Measure:
    """`arguments` are those of `smrcheck export`. A large search gets an optimising compiler and a large table."""
    measure = Measure()
    with tempfile.TemporaryDirectory() as name:
        folder = pathlib.Path(name)
        try:
            model = measure.run([binary, "export", *arguments, "--promela"], limit)
            likely = re.search(r"#define ADDRESSES (\d+)", model)
            if not likely:
                raise RuntimeError(model)
            (folder / "model.pml").write_text(model, encoding="utf-8")
            addresses = int(likely[1])
            while True:
                complaints = measure.run(["spin", f"-DADDRESSES={addresses}", "-a", "model.pml"], limit, folder)
                complaints += measure.run(["gcc", "-O2" if large else "-O0", "-w", "-DSAFETY", "-DNOBOUNDCHECK",
                                           "-DNOFAIR", "-DVECTORSZ=4096", f"-DMEMLIM={SPIN_MEGABYTES}", "-o", "pan",
                                           "pan.c"], limit, folder)
                if not (folder / "pan").exists():
                    raise RuntimeError(complaints)
                output = measure.run(["./pan", "-E", "-n", "-m100000", "-w24" if large else "-w20"], limit, folder)
                if "too_few_addresses" not in output:
                    break
                addresses *= 2
        except TimeoutError:
            return measure
    read_pan(output, measure)
    return measure

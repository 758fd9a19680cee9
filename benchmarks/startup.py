"""How long the help takes against importing NumPy, and a plain run against importing its libraries."""

import math
import os
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

ROUNDS = 6
IRWIRE = str(Path(sys.executable).with_name("irwire"))
COMMANDS = {
    'python -c "import numpy"': [sys.executable, "-c", "import numpy"],
    "irwire --help": [IRWIRE, "--help"],
    "irwire run --help": [IRWIRE, "run", "--help"],
    'python -c "import irwire"': [sys.executable, "-c", "import irwire"],
}
LIBRARIES = "import cv2, scipy.ndimage, tifffile; from statsmodels.robust.robust_linear_model import RLM"
SAMPLE = Path(__file__).resolve().parents[1] / "sample_data" / "fin"


def cpu_seconds(command: list[str], environment: dict[str, str]) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(command, env=environment, stdout=subprocess.DEVNULL, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def compare(commands: dict[str, list[str]], cache: str) -> None:
    # Both sides start from compiled files, and NumPy's idle threads do not pad the baseline.
    settings = {"PYTHONPYCACHEPREFIX": cache, "PYTHONDONTWRITEBYTECODE": "", "OPENBLAS_NUM_THREADS": "1"}
    best = dict.fromkeys(commands, math.inf)
    for _ in range(ROUNDS):
        for name, command in commands.items():
            best[name] = min(best[name], cpu_seconds(command, os.environ | settings))
    baseline = next(iter(best.values()))
    for name, seconds in best.items():
        print(f"| `{name}` | {1e3 * seconds:.0f} | {seconds / baseline:.2f} |")


def main() -> None:
    print("| Command | CPU time (ms) | Ratio |\n| --- | --- | --- |")
    with tempfile.TemporaryDirectory() as scratch:
        compare(COMMANDS, scratch)
        run = [IRWIRE, "run", str(SAMPLE), "--no-report", "--out", str(Path(scratch, "results"))]
        libraries = {"importing the libraries": [sys.executable, "-c", LIBRARIES]}
        compare(libraries | {"irwire run sample_data/fin --no-report": run}, scratch)


if __name__ == "__main__":
    main()

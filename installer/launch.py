"""Starts Fragilis from a checkout, with nothing but Python 3.11 or newer.

    python installer/launch.py            opens the window
    python installer/launch.py test       runs the tests; further arguments go to pytest
    python installer/launch.py ARGUMENTS  runs 'fragilis ARGUMENTS', with no display needed

The first call makes a private environment in .venv and installs into it. Its messages go to standard error.
"""

import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ENVIRONMENT = Path(os.environ.get("FRAGILIS_ENVIRONMENT") or ROOT / ".venv")
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
OLDEST_PYTHON = (3, 11)


def succeeds(*command: object) -> bool:
    return subprocess.call([str(part) for part in command], stdout=sys.stderr) == 0


def prepare(extras: "set[str]") -> None:
    """Install, unless this checkout's dependencies and these extras are there already."""
    described = [(ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt")]
    digest = hashlib.sha256(b"".join([*described, str(ROOT).encode(), sys.version.encode()])).hexdigest()
    stamp = ENVIRONMENT / "fragilis-installed.txt"
    noted = stamp.read_text().split() if stamp.exists() and PYTHON.exists() else []
    if noted[:1] == [digest] and extras <= set(noted):
        return
    print(
        f"Installing Fragilis into {ENVIRONMENT}. This takes a minute or two, once.",
        file=sys.stderr,
        flush=True,
    )
    if noted[:1] != [digest] and not succeeds(sys.executable, "-m", "venv", ENVIRONMENT):
        shutil.rmtree(ENVIRONMENT / "bin", ignore_errors=True)
        sys.exit(
            "Python could not make an environment. On Debian or Ubuntu run 'sudo apt-get install "
            "python3-venv', then try again."
        )
    extras = extras | set(noted[1:])
    install = [
        PYTHON,
        "-m",
        "pip",
        "install",
        "--quiet",
        "--disable-pip-version-check",
        "--prefer-binary",
        "--editable",
        f"{ROOT}[{','.join(sorted(extras))}]" if extras else ROOT,
    ]
    if not (succeeds(*install, "--constraint", ROOT / "constraints.txt") or succeeds(*install)):
        sys.exit(
            "The installation failed; pip's message is above. Check the network connection and the free "
            "disk space, then try again."
        )
    stamp.write_text(" ".join([digest, *sorted(extras)]))


def main(arguments: "list[str]") -> int:
    if sys.version_info[:2] < OLDEST_PYTHON:
        sys.exit(
            f"Fragilis needs Python 3.11 or newer, and this is {sys.version.split()[0]}. Install a newer "
            "Python and try again."
        )
    testing = arguments[:1] == ["test"]
    prepare({"test"} if testing else set())
    if testing:
        workers = str(min(os.cpu_count() or 1, 4))
        return subprocess.call(
            [str(PYTHON), "-m", "pytest", "--numprocesses", workers, *arguments[1:]], cwd=ROOT
        )
    return subprocess.call([str(PYTHON), "-m", "fragilis", *arguments])


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)

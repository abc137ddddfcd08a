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
USUAL_PYTHONS = "3.12 or 3.13"


def succeeds(*command: object) -> bool:
    return subprocess.call([str(part) for part in command], stdout=sys.stderr) == 0


def point_at_checkout() -> None:
    """pip writes the checkout's path in UTF-8, and Python before 3.13 reads it in Windows's code page.

    A line of code with escapes reads the same in all.
    """
    folders = [str(ROOT / name) for name in ("core", "app")]
    for pattern in ("Lib/site-packages", "lib/*/site-packages"):
        for path in ENVIRONMENT.glob(f"{pattern}/*fragilis*.pth"):
            path.write_text(f"import sys; sys.path.extend({folders!a})\n", encoding="ascii")


def prepare(extras: "set[str]") -> None:
    """Install, unless this checkout's dependencies and these extras are there already."""
    described = [(ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt")]
    digest = hashlib.sha256(b"".join([*described, os.fsencode(ROOT), sys.version.encode()])).hexdigest()
    stamp = ENVIRONMENT / "fragilis-installed.txt"
    noted = stamp.read_text().split() if stamp.exists() and PYTHON.exists() else []
    if noted[:1] == [digest] and extras <= set(noted):
        return
    print(
        f"Installing Fragilis into {ENVIRONMENT}. This takes a minute or two, once.",
        file=sys.stderr,
        flush=True,
    )
    point_at_checkout()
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
        "--only-binary=:all:",
        "--editable",
        f"{ROOT}[{','.join(sorted(extras))}]" if extras else ROOT,
    ]
    if not succeeds(*install, "--constraint", ROOT / "constraints.txt"):
        print(
            "The tested versions cannot be had here, so the newest that can are taken.",
            file=sys.stderr,
            flush=True,
        )
        if not succeeds(*install):
            sys.exit(
                "The installation failed; pip's message is above. If it finds no version of a library, "
                f"that has no ready build for Python {sys.version.split()[0]} on this system: delete "
                f"{ENVIRONMENT}, and start this with a 64-bit Python {USUAL_PYTHONS} from python.org. "
                "Otherwise check the network connection and the free disk space."
            )
    point_at_checkout()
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

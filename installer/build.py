"""Builds the stand-alone folder dist/fragilis, and checks it: ``python installer/build.py``."""

import shutil
import sys

from check import check_program
from launch import PYTHON, ROOT, prepare, succeeds


def main() -> int:
    prepare({"standalone"})
    places = ["--distpath", ROOT / "dist", "--workpath", ROOT / "build"]
    if not succeeds(
        PYTHON,
        "-m",
        "PyInstaller",
        "--noconfirm",
        "--log-level",
        "WARN",
        *places,
        ROOT / "installer" / "fragilis.spec",
    ):
        return 1
    folder = ROOT / "dist" / "fragilis"
    linux = ["installer/fragilis.desktop", "installer/add-to-menu.sh"] * sys.platform.startswith("linux")
    for name in ["LICENSE", "NOTICE.md", "resources/fragilis.png", *linux]:
        shutil.copy(ROOT / name, folder)
    shutil.copytree(ROOT / "installer" / "licences", folder / "licences", dirs_exist_ok=True)
    check_program(folder / "fragilis")
    return 0


if __name__ == "__main__":
    sys.exit(main())

# PyInstaller's recipe for the stand-alone folder. installer/build.py runs it.
import sys
from pathlib import Path

from PyInstaller.utils.hooks import copy_metadata

from fragilis.version import __version__

root = Path(SPECPATH).parent
libraries = "PySide6-Essentials pyqtgraph numpy scipy numba llvmlite pandas matplotlib openpyxl pydantic reportlab"
datas = [(str(root / name), f"fragilis/_bundled/{name}") for name in ("resources", "templates", "docs")]
datas += [entry for name in [*libraries.split(), "defusedxml"] for entry in copy_metadata(name, recursive=True)]
analysis = Analysis(
    [str(root / "installer" / "frozen.py")],
    pathex=[str(root / "core"), str(root / "app")],
    datas=datas,
    hiddenimports=["matplotlib.backends.backend_svg", "matplotlib.backends.backend_pdf"],
    hooksconfig={"matplotlib": {"backends": ["Agg"]}},
    excludes=["tkinter", "pytest", "hypothesis", "mypy", "statsmodels", "IPython"],
)
archive = PYZ(analysis.pure)
details = {}
if sys.platform == "win32":
    from PyInstaller.utils.win32 import versioninfo as v

    numbers = (*map(int, __version__.split(".")), 0)
    texts = {"ProductName": "Fragilis", "FileDescription": "Fragilis", "ProductVersion": __version__}
    table = v.StringTable("040904B0", [v.StringStruct(key, text) for key, text in texts.items()])
    kids = [v.StringFileInfo([table]), v.VarFileInfo([v.VarStruct("Translation", [1033, 1200])])]
    details = {
        "icon": str(root / "resources" / "fragilis.ico"),
        "version": v.VSVersionInfo(ffi=v.FixedFileInfo(filevers=numbers, prodvers=numbers), kids=kids),
    }
programs = [
    EXE(archive, analysis.scripts, exclude_binaries=True, name=name, console=name == "fragilis", **details)
    for name in ("fragilis-gui", "fragilis")
]
folder = COLLECT(*programs, analysis.binaries, analysis.datas, name="fragilis")
if sys.platform == "darwin":
    BUNDLE(
        folder,
        name="Fragilis.app",
        icon=str(root / "resources" / "fragilis.png"),
        version=__version__,
        info_plist={"LSBackgroundOnly": False, "NSHighResolutionCapable": True},
    )

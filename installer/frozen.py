"""The entry point of the stand-alone build, for both of its programs."""

import sys
from pathlib import Path

from fragilis.cli import main as command_line
from fragilis_app.main import main as window

sys.exit(window() if Path(sys.executable).stem == "fragilis-gui" else command_line())

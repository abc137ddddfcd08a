"""What Linux must have for the window to open. Windows and macOS need nothing."""

import ctypes
import os
import sys

_ALWAYS = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libfontconfig.so.1": "libfontconfig1",
    "libdbus-1.so.3": "libdbus-1-3",
    "libxkbcommon.so.0": "libxkbcommon0",
    "libglib-2.0.so.0": "libglib2.0-0",
}
_FOR_X11 = {
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
}
_WITHOUT_WINDOW = (
    "The analyses also run with no window: try 'fragilis example', or 'python installer/launch.py example'."
)


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def missing_libraries(x11: bool) -> str:
    needed = (_ALWAYS | (_FOR_X11 if x11 else {})) if sys.platform.startswith("linux") else {}
    missing = {library: package for library, package in needed.items() if not _loads(library)}
    if not missing:
        return ""
    return (
        f"Qt needs these system libraries: {', '.join(missing)}. On Debian or Ubuntu, install them with:\n"
        f"    sudo apt-get install {' '.join(missing.values())}\n"
        "On other systems, install the packages that provide those files."
    )


def _display_answers() -> bool:
    xcb = ctypes.CDLL("libxcb.so.1")
    xcb.xcb_connect.restype = ctypes.c_void_p
    connection = ctypes.c_void_p(xcb.xcb_connect(None, None))
    failed = xcb.xcb_connection_has_error(connection)
    xcb.xcb_disconnect(connection)
    return not failed


def missing_for_window() -> str:
    """Qt aborts with a cryptic message where a display or a library is missing, so both are checked first."""
    if not sys.platform.startswith("linux"):
        return ""
    platform = os.environ.get("QT_QPA_PLATFORM") or (
        "wayland" if os.environ.get("WAYLAND_DISPLAY") else "xcb"
    )
    no_display = (
        "There is no display to open the window on. Start Fragilis from a desktop session, or over 'ssh "
        f"-X'.\n{_WITHOUT_WINDOW}"
    )
    if platform == "xcb" and not os.environ.get("DISPLAY"):
        return no_display
    if problem := missing_libraries(platform == "xcb"):
        return f"{problem}\n{_WITHOUT_WINDOW}"
    return no_display if platform == "xcb" and not _display_answers() else ""

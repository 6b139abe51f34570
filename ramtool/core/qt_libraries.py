"""Which of the system libraries that Qt needs on Linux are missing, and how to get them.

Without them Qt ends the process with a message that names no package. The set-up scripts use this module before
anything is installed, so it needs only the standard library.
"""

import ctypes
import os
import shutil
import sys

# Library → its package under apt (Debian, Ubuntu). dnf and zypper find a package by the library's own name.
_TO_DRAW = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libX11.so.6": "libx11-6",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libfreetype.so.6": "libfreetype6",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libgthread-2.0.so.0": "libglib2.0-0",
    "libxkbcommon.so.0": "libxkbcommon0",
    "libzstd.so.1": "libzstd1",
}
_FOR_X11 = {
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-render.so.0": "libxcb-render0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-shm.so.0": "libxcb-shm0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-util.so.1": "libxcb-util1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
}
_FOR_WAYLAND = {"libwayland-client.so.0": "libwayland-client0", "libwayland-cursor.so.0": "libwayland-cursor0"}
_FOR_PLATFORM = {"xcb": _FOR_X11, "wayland": _FOR_WAYLAND}


def has_display() -> bool:
    """Whether Qt has somewhere to open a window, be it only the platform named in QT_QPA_PLATFORM."""
    names = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    return sys.platform in ("win32", "darwin") or any(os.environ.get(name) for name in names)


def missing_packages(platform: str | None = None) -> list[str]:
    """What must be installed before Qt starts on `platform`: xcb, wayland or offscreen; by default the one in use."""
    if sys.platform != "linux":
        return []
    libraries = _TO_DRAW | _FOR_PLATFORM.get(platform or _platform_in_use(), {})
    missing = [library for library in libraries if not _loads(library)]
    if _package_manager() in ("dnf", "zypper"):
        return [f"{library}()(64bit)" for library in missing]
    return sorted({libraries[library] for library in missing})


def install_command(packages: list[str]) -> list[str]:
    return [_package_manager() or "apt-get", "install", "-y", *packages]


def advice(packages: list[str]) -> str:
    """What to tell a user who lacks these packages."""
    if not _package_manager():
        return f"Qt needs system libraries that are missing. Debian packages them as: {' '.join(packages)}"
    words = (f"'{word}'" if "(" in word else word for word in install_command(packages))
    return f"Qt needs system libraries that are missing. Install them with:\n    sudo {' '.join(words)}"


def _platform_in_use() -> str:
    named = os.environ.get("QT_QPA_PLATFORM", "").split(";")[0].split(":")[0]
    return named or ("wayland" if os.environ.get("WAYLAND_DISPLAY") else "xcb")


def _package_manager() -> str | None:
    return next((name for name in ("apt-get", "dnf", "zypper") if shutil.which(name)), None)


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError as error:
        # A library that is there, but lacks one that it needs, is not the one to install.
        return not str(error).startswith(library)
    return True

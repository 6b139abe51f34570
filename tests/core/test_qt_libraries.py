import pytest

from ramtool.core import qt_libraries


@pytest.fixture
def linux(monkeypatch):
    """Sets up a Linux with one package manager, on which some libraries fail to load for the given cause."""

    def set_up(manager, broken):
        def load(name):
            if name in broken:
                raise OSError(f"{broken[name] or name}: cannot open shared object file")

        monkeypatch.setattr(qt_libraries.sys, "platform", "linux")
        monkeypatch.setattr(qt_libraries.ctypes, "CDLL", load)
        monkeypatch.setattr(qt_libraries.shutil, "which", lambda name: name if name == manager else None)
        for name in ("QT_QPA_PLATFORM", "DISPLAY", "WAYLAND_DISPLAY"):
            monkeypatch.delenv(name, raising=False)

    return set_up


def test_it_names_exactly_the_missing_packages(linux):
    linux("apt-get", {"libxcb-icccm.so.4": "", "libxcb-keysyms.so.1": "", "libxcb-cursor.so.0": "libxcb-icccm.so.4"})
    assert qt_libraries.missing_packages() == ["libxcb-icccm4", "libxcb-keysyms1"]
    assert "sudo apt-get install -y libxcb-icccm4 libxcb-keysyms1" in qt_libraries.advice(
        qt_libraries.missing_packages()
    )


def test_only_the_platform_in_use_counts(linux, monkeypatch):
    linux("apt-get", {"libxcb-icccm.so.4": "", "libEGL.so.1": "", "libwayland-cursor.so.0": ""})
    assert not qt_libraries.has_display()
    monkeypatch.setenv("WAYLAND_DISPLAY", "wayland-0")
    assert qt_libraries.has_display()
    assert qt_libraries.missing_packages() == ["libegl1", "libwayland-cursor0"]
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")
    assert qt_libraries.missing_packages() == ["libegl1"]


def test_dnf_is_given_the_librarys_own_name(linux):
    linux("dnf", {"libxcb-cursor.so.0": ""})
    assert "dnf install -y 'libxcb-cursor.so.0()(64bit)'" in qt_libraries.advice(qt_libraries.missing_packages())


def test_other_systems_need_nothing(linux, monkeypatch):
    linux(None, {"libEGL.so.1": ""})
    monkeypatch.setattr(qt_libraries.sys, "platform", "win32")
    assert qt_libraries.has_display()
    assert qt_libraries.missing_packages() == []

"""The local environment that the other scripts share. Standard library only: it runs before anything is installed."""

import compileall
import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
LOCAL = ROOT / ".venv"

if sys.version_info < (3, 11):  # noqa: UP036
    sys.exit(f"ramtool needs Python 3.11 or later, and this is {sys.version.split()[0]}.")

# The scripts check for Qt's libraries with ramtool's own code, before ramtool is installed.
sys.path.insert(0, str(ROOT))


def program(name: str, environment: Path = LOCAL) -> Path:
    return environment / "Scripts" / f"{name}.exe" if os.name == "nt" else environment / "bin" / name


def say(text: str) -> None:
    print(f"\n== {text}", flush=True)


def create(environment: Path) -> None:
    if subprocess.run([sys.executable, "-m", "venv", environment]).returncode:
        version = f"{sys.version_info.major}.{sys.version_info.minor}"
        sys.exit(f"{environment} could not be created. On Debian and Ubuntu, install python{version}-venv.")


def pip(*arguments: str | Path, environment: Path = LOCAL) -> None:
    command = [program("python", environment), "-m", "pip", "--disable-pip-version-check", "--quiet", *arguments]
    if subprocess.run(command, cwd=environment).returncode:
        sys.exit("pip failed, and says why above. Run this command again once that is mended.")


def install(extra: str = "") -> None:
    """Install the checkout into .venv, unless that was done in this place since pyproject.toml last changed."""
    state = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    stamp = LOCAL / f"ramtool-{extra or 'run'}.stamp"
    if not _has_pip():
        create(LOCAL)
        for old in LOCAL.glob("ramtool-*.stamp"):
            old.unlink()
    if not stamp.exists() or stamp.read_text() != state:
        # On standard error, because standard output may be a command's JSON.
        print(f"Installing ramtool and its libraries into {LOCAL}. This can take some minutes.", file=sys.stderr)
        pip("install", "--editable", f"{ROOT}[{extra}]" if extra else ROOT)
        for done in (stamp, LOCAL / "ramtool-run.stamp"):
            done.write_text(state)
    # pip does not compile a checkout. Under PYTHONDONTWRITEBYTECODE every process would have to do it again.
    compileall.compile_dir(ROOT / "ramtool", quiet=2)


def _has_pip() -> bool:
    """False also for an environment whose creation was cut short, or whose Python has been removed."""
    return all(shutil.which(program(name)) for name in ("python", "pip"))

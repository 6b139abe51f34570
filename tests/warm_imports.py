"""What the fork server of `quick_starts` loads once, so that no worker has to."""

import gc
import importlib
import pkgutil

from numba.core.registry import cpu_target

import ramtool

_LAYERS = ("history", "importing", "lifetime", "policies", "presentation", "report", "scheduling", "services")

for module in pkgutil.walk_packages(ramtool.__path__, "ramtool."):
    if module.name.split(".")[1] in _LAYERS:
        importlib.import_module(module.name)
for library in ("mip", "scipy.optimize", "scipy.special", "scipy.stats"):
    importlib.import_module(library)
cpu_target.target_context.refresh()
gc.freeze()

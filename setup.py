"""The packages. `tables` is PyTables' name, so the four folders are installed inside one."""

import os
import sysconfig
from glob import glob

from setuptools import Extension, find_packages, setup

FOLDERS = {
    "bsatlas": "access",
    "bsatlas.builder": "builder",
    "bsatlas.migrations": "migrations",
    "bsatlas.tables": "tables",
}

# One build serves every Python from 3.11 on, but for the free-threaded ones, which need their own.
STABLE_ABI = not sysconfig.get_config_var("Py_GIL_DISABLED")

# Without a compiler it is left out, and numpy answers the lookups.
READER = Extension(
    "bsatlas.lookup.reader._c",
    [f"access/lookup/reader/{name}.c" for name in ("python", "batch", "batch_avx2")],
    depends=sorted(glob("access/lookup/reader/*.[ch]")),
    extra_compile_args=[] if os.name == "nt" else ["-O2", "-g0", "-fno-math-errno"],
    define_macros=[("Py_LIMITED_API", "0x030B0000") if STABLE_ABI else ("Py_GIL_DISABLED", "1")],
    py_limited_api=STABLE_ABI,
    optional=True,
)

setup(
    ext_modules=[READER],
    options={"bdist_wheel": {"py_limited_api": "cp311"}} if STABLE_ABI else {},
    package_dir=FOLDERS,
    packages=[
        name
        for top, folder in FOLDERS.items()
        for name in (top, *(f"{top}.{inner}" for inner in find_packages(folder)))
    ],
)

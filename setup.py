"""The packages. `tables` is PyTables' name, so the four folders are installed inside one."""

from setuptools import find_packages, setup

FOLDERS = {
    "bsatlas": "access",
    "bsatlas.builder": "builder",
    "bsatlas.migrations": "migrations",
    "bsatlas.tables": "tables",
}

setup(
    package_dir=FOLDERS,
    packages=[
        name
        for top, folder in FOLDERS.items()
        for name in (top, *(f"{top}.{inner}" for inner in find_packages(folder)))
    ],
)

"""An export as a part of a CMake project, and as an installed CMake package."""

import shutil

import pytest
from platforms import needs_posix
from readers import EXAMPLES, run

import bsatlas
from bsatlas.export import export

pytestmark = needs_posix

PROGRAMS = {
    "C": ("gcc", "main.c", "bsatlas"),
    "CXX": ("g++", "main.cpp", "bsatlas"),
    "Fortran": ("gfortran", "main.f90", "fortran"),
}
FIND = "find_package(bsatlas REQUIRED)"


def project(folder, *lines):
    folder.mkdir(exist_ok=True)
    head = "cmake_minimum_required(VERSION 3.15)"
    (folder / "CMakeLists.txt").write_text("\n".join([head, *lines]))
    return folder


def program(folder, language, library=None):
    """The lines that make the example into the program `main`."""
    compiler, source, target = PROGRAMS[language]
    run(compiler, "--version")
    folder.mkdir(exist_ok=True)
    shutil.copy(EXAMPLES / ("lookup.f90" if language == "Fortran" else "lookup.c"), folder / source)
    library = library or f"bsatlas::{target}"
    return f"add_executable(main {source})\ntarget_link_libraries(main PRIVATE {library})"


def built(folder, prefix=""):
    options = "--no-warn-unused-cli", f"-DCMAKE_PREFIX_PATH={prefix}"
    run("cmake", "-S", folder, "-B", folder / "build", *options)
    run("cmake", "--build", folder / "build")
    return folder / "build"


def installed(folder, prefix):
    """The source and the build are then removed, and the installation is moved."""
    run("cmake", "--install", built(folder), "--prefix", prefix.with_name("first place"))
    shutil.rmtree(folder)
    return prefix.with_name("first place").rename(prefix)


@pytest.fixture(scope="module")
def state(exported):
    return exported("scalar")[0]


@pytest.fixture(scope="module")
def prefix(state, tmp_path_factory):
    folder = tmp_path_factory.mktemp("a package")
    export(state, folder / "scalar", p=0.1, p4=0)
    return installed(folder / "scalar", folder / "prefix")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("first", "language"), [("C", "C"), ("CXX", "CXX"), ("Fortran", "Fortran"), ("C", "Fortran")]
)
def test_a_project_adds_the_export_as_a_subdirectory(first, language, state, tmp_path):
    for name in "one", "two":
        export(state, tmp_path / name)
    project(
        tmp_path,
        f"project(mine LANGUAGES {first})",
        "set(CMAKE_C_FLAGS -ffast-math)",
        "add_subdirectory(one)",
        "add_subdirectory(two)",
        f"enable_language({language})",
        program(tmp_path, language),
    )
    assert state.name in run(built(tmp_path) / "main", tmp_path / "one")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("first", "language"), [("C", "C"), ("Fortran", "Fortran"), ("C", "Fortran")]
)
def test_a_project_finds_the_installed_package(first, language, state, prefix, tmp_path):
    project(
        tmp_path,
        f"project(mine LANGUAGES {first})",
        FIND,
        FIND,
        f"enable_language({language})",
        program(tmp_path, language),
        'file(COPY "${bsatlas_STATES}/scalar" DESTINATION .)',
    )
    build = built(tmp_path, prefix)
    assert [path.name for path in (build / "scalar").iterdir()] == ["state.txt"]
    assert state.name in run(build / "main", build / "scalar")


@pytest.mark.slow
def test_fortran_is_enabled_above_the_directory_that_finds_the_package(state, prefix, tmp_path):
    project(tmp_path / "dependencies", FIND)
    lines = "project(mine C)", "add_subdirectory(dependencies)", "enable_language(Fortran)"
    project(tmp_path, *lines, program(tmp_path, "Fortran"))
    assert state.name in run(built(tmp_path, prefix) / "main", prefix / "share/bsatlas/scalar")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("language", "languages", "readers"),
    [
        ("C", "C", "bsatlas_c"),
        ("C", "C", ""),
        ("Fortran", "C Fortran", "bsatlas_c bsatlas_fortran"),
        ("Fortran", "C", ""),
    ],
)
def test_a_library_with_an_export_in_it_installs(language, languages, readers, state, tmp_path):
    """It lists the readers among its own targets, or leaves them to the package `bsatlas`."""
    library, user = tmp_path / "library", tmp_path / "user"
    main = program(user, language, "model")
    export(state, library / "state")
    (library / "model.c").write_text("int model(void) { return 0; }\n")
    project(
        library,
        f"project(model {languages})",
        "add_subdirectory(state)",
        f"enable_language({language})",
        "add_library(model STATIC model.c)",
        f"target_link_libraries(model PUBLIC bsatlas::{PROGRAMS[language][2]})",
        f"install(TARGETS model {readers} EXPORT model)",
        "install(EXPORT model DESTINATION lib/cmake/model FILE modelConfig.cmake)",
    )
    prefix = installed(library, tmp_path / "prefix")
    packages = "" if readers else FIND, "find_package(model REQUIRED)"
    project(user, f"project(user {language})", *packages, main)
    assert state.name in run(built(user, prefix) / "main", prefix / "share/bsatlas/state")


@pytest.mark.slow
def test_a_project_may_install_nothing_of_the_export(state, tmp_path):
    export(state, tmp_path / "state")
    project(tmp_path, "project(mine C)", "set(BSATLAS_INSTALL OFF)", "add_subdirectory(state)")
    run("cmake", "--install", built(tmp_path), "--prefix", tmp_path / "prefix")
    assert not (tmp_path / "prefix").exists()


@pytest.mark.parametrize("force", [False, True])
def test_a_users_own_cmake_file_stays(force, state, tmp_path):
    (own := tmp_path / "CMakeLists.txt").write_text("project(mine)")
    with pytest.warns(bsatlas.AtlasWarning, match="left as it is"):
        assert own not in export(state, tmp_path, force=force)
    assert own.read_text() == "project(mine)"

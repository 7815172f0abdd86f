# bsatlas: the readers of an exported state. In your own project:
#
#     add_subdirectory(THIS_FOLDER)   # or find_package(bsatlas), once this folder is installed
#     target_link_libraries(program PRIVATE bsatlas::bsatlas)   # C and C++
#     target_link_libraries(program PRIVATE bsatlas::fortran)   # if the project has Fortran
#
# To install it:
#
#     cmake -S THIS_FOLDER -B build -DCMAKE_BUILD_TYPE=Release && cmake --build build
#     cmake --install build --prefix PREFIX
#
# MIT licence, as for the rest of bsatlas.
cmake_minimum_required(VERSION 3.15...3.31)
project(bsatlas LANGUAGES C)

option(BSATLAS_INSTALL "Install the readers of bsatlas and the exported states" ON)

if(BSATLAS_INSTALL)
  include(GNUInstallDirs)
  get_filename_component(folder "${CMAKE_CURRENT_SOURCE_DIR}" NAME)
  file(GLOB texts *.txt)
  foreach(text IN LISTS texts)
    file(STRINGS "${text}" first_line LIMIT_COUNT 1)
    if(first_line MATCHES "^bsatlas-export [0-9]")
      install(FILES "${text}" DESTINATION "${CMAKE_INSTALL_DATADIR}/bsatlas/${folder}")
    endif()
  endforeach()
endif()

# One copy of the readers serves the exports of every state.
if(TARGET bsatlas::bsatlas)
  return()
endif()

add_library(bsatlas_c STATIC bsatlas.c)
add_library(bsatlas::bsatlas ALIAS bsatlas_c)
set_target_properties(bsatlas_c PROPERTIES
  EXPORT_NAME bsatlas C_STANDARD 99 POSITION_INDEPENDENT_CODE ON)
target_include_directories(bsatlas_c PUBLIC "$<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>")
if(UNIX)
  target_link_libraries(bsatlas_c PUBLIC m)
endif()
if(CMAKE_C_COMPILER_ID MATCHES "GNU|Clang|IntelLLVM")
  # Points are refused by NaN and infinity, whatever flags the rest of the project has.
  target_compile_options(bsatlas_c PRIVATE -fno-finite-math-only)
endif()

# A compiled Fortran module suits only its own compiler. So the package holds the source, and each
# project that finds the package compiles it with these functions.
file(WRITE "${CMAKE_CURRENT_BINARY_DIR}/bsatlasFortran.cmake" [=[
function(_bsatlas_compile_fortran source)
  set(modules "${CMAKE_CURRENT_BINARY_DIR}/bsatlas_modules")
  file(MAKE_DIRECTORY "${modules}")
  add_library(bsatlas_fortran STATIC ${ARGN} "${source}")
  set_target_properties(bsatlas_fortran PROPERTIES
    Fortran_MODULE_DIRECTORY "${modules}" POSITION_INDEPENDENT_CODE ON)
  target_include_directories(bsatlas_fortran PUBLIC "$<BUILD_INTERFACE:${modules}>")
  target_link_libraries(bsatlas_fortran PUBLIC bsatlas::bsatlas)
endfunction()

function(_bsatlas_fortran_if_enabled)
  if(CMAKE_Fortran_COMPILER_LOADED AND NOT TARGET bsatlas::fortran)
    get_property(source GLOBAL PROPERTY BSATLAS_FORTRAN_SOURCE)
    _bsatlas_compile_fortran("${source}" EXCLUDE_FROM_ALL)
    # A library that links an imported target can be installed without it.
    add_library(bsatlas::fortran INTERFACE IMPORTED GLOBAL)
    target_link_libraries(bsatlas::fortran INTERFACE bsatlas_fortran)
  endif()
endfunction()

# Make bsatlas::fortran now, or at the end of the nearest directory that has enabled Fortran by then.
function(_bsatlas_offer_fortran source)
  set_property(GLOBAL PROPERTY BSATLAS_FORTRAN_SOURCE "${source}")
  _bsatlas_fortran_if_enabled()
  set(directory "${CMAKE_CURRENT_SOURCE_DIR}")
  while(directory AND NOT TARGET bsatlas::fortran AND NOT CMAKE_VERSION VERSION_LESS 3.19)
    cmake_language(DEFER DIRECTORY "${directory}" CALL _bsatlas_fortran_if_enabled)
    get_directory_property(directory DIRECTORY "${directory}" PARENT_DIRECTORY)
  endwhile()
endfunction()
]=])
include("${CMAKE_CURRENT_BINARY_DIR}/bsatlasFortran.cmake")

if(CMAKE_Fortran_COMPILER_LOADED)
  _bsatlas_compile_fortran(bsatlas_module.f90)
  add_library(bsatlas::fortran ALIAS bsatlas_fortran)
else()
  _bsatlas_offer_fortran("${CMAKE_CURRENT_SOURCE_DIR}/bsatlas_module.f90")
endif()

if(NOT BSATLAS_INSTALL)
  return()
endif()

set(package "${CMAKE_INSTALL_LIBDIR}/cmake/bsatlas")
file(RELATIVE_PATH to_states
  "${CMAKE_INSTALL_FULL_LIBDIR}/cmake/bsatlas" "${CMAKE_INSTALL_FULL_DATADIR}/bsatlas")
string(CONFIGURE [=[
if(NOT TARGET bsatlas::bsatlas)
  include("${CMAKE_CURRENT_LIST_DIR}/bsatlasTargets.cmake")
  set_target_properties(bsatlas::bsatlas PROPERTIES IMPORTED_GLOBAL TRUE)
endif()
include("${CMAKE_CURRENT_LIST_DIR}/bsatlasFortran.cmake")
_bsatlas_offer_fortran("${CMAKE_CURRENT_LIST_DIR}/bsatlas_module.f90")
get_filename_component(bsatlas_STATES "${CMAKE_CURRENT_LIST_DIR}/@to_states@" ABSOLUTE)
]=] config @ONLY)
# Under its own name, find_package could take this unfinished copy in the build tree.
file(WRITE "${CMAKE_CURRENT_BINARY_DIR}/config.cmake" "${config}")

target_include_directories(bsatlas_c INTERFACE "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")
install(TARGETS bsatlas_c EXPORT bsatlasTargets)
install(EXPORT bsatlasTargets NAMESPACE bsatlas:: DESTINATION "${package}")
install(FILES bsatlas.h TYPE INCLUDE)
install(FILES "${CMAKE_CURRENT_BINARY_DIR}/config.cmake"
  DESTINATION "${package}" RENAME bsatlasConfig.cmake)
install(FILES "${CMAKE_CURRENT_BINARY_DIR}/bsatlasFortran.cmake" bsatlas_module.f90
  DESTINATION "${package}")
if(TARGET bsatlas_fortran)
  # For a project that installs bsatlas_fortran among its own targets.
  install(DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}/bsatlas_modules/" TYPE INCLUDE)
endif()

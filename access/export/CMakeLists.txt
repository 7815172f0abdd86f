# bsatlas: the readers of an exported state. In your own project:
#
#     add_subdirectory(THIS_FOLDER)
#     target_link_libraries(program PRIVATE bsatlas::bsatlas)   # C and C++
#     target_link_libraries(program PRIVATE bsatlas::fortran)   # if the project has Fortran
#
# MIT licence, as for the rest of bsatlas.
cmake_minimum_required(VERSION 3.15...3.31)

# One copy of the readers serves the exports of every state.
if(TARGET bsatlas::bsatlas)
  return()
endif()

project(bsatlas LANGUAGES C)

add_library(bsatlas_c STATIC bsatlas.c)
add_library(bsatlas::bsatlas ALIAS bsatlas_c)
set_target_properties(bsatlas_c PROPERTIES C_STANDARD 99 POSITION_INDEPENDENT_CODE ON)
target_include_directories(bsatlas_c PUBLIC "${CMAKE_CURRENT_SOURCE_DIR}")
if(UNIX)
  target_link_libraries(bsatlas_c PUBLIC m)
endif()
if(CMAKE_C_COMPILER_ID MATCHES "GNU|Clang|IntelLLVM")
  # Points are refused by NaN and infinity, whatever flags the rest of the project has.
  target_compile_options(bsatlas_c PRIVATE -fno-finite-math-only)
endif()

if(CMAKE_Fortran_COMPILER_LOADED)
  add_library(bsatlas_fortran STATIC bsatlas_module.f90)
  add_library(bsatlas::fortran ALIAS bsatlas_fortran)
  set_target_properties(bsatlas_fortran PROPERTIES
    Fortran_MODULE_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}/modules" POSITION_INDEPENDENT_CODE ON)
  target_include_directories(bsatlas_fortran PUBLIC "${CMAKE_CURRENT_BINARY_DIR}/modules")
  target_link_libraries(bsatlas_fortran PUBLIC bsatlas_c)
endif()

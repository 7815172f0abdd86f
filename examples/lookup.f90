! The vertex of an exported state at a Euclidean point, at a Minkowski point, and on the cut.
!
!     bsatlas export deuteron --to deuteron
!     gfortran -O2 deuteron/bsatlas_module.f90 lookup.f90 deuteron/bsatlas.c -o lookup
!     ./lookup deuteron
program lookup
  use, intrinsic :: iso_fortran_env, only: error_unit
  use bsatlas
  implicit none
  integer, parameter :: dp = bsatlas_real
  type(bsatlas_state) :: state
  character(len=1024) :: path = "."
  complex(dp) :: values(bsatlas_max_components)
  real(dp) :: errors(bsatlas_max_components)
  integer :: status

  if (command_argument_count() > 0) call get_command_argument(1, path)
  call bsatlas_open(path, state, status)
  if (status /= bsatlas_ok) then
    write (error_unit, '(3a)') trim(path), ": ", bsatlas_message(status)
    stop 1
  end if
  print '(2a)', bsatlas_name(state), " at p = 0.2"

  call bsatlas_vertex(state, 0.2_dp, 0.1_dp, values, status, errors)
  call show("p4 = 0.1")
  call bsatlas_vertex_minkowski(state, 0.2_dp, (0.1_dp, 0.0_dp), values, status, errors)
  call show("p0 = 0.1")

  ! The Minkowski call refuses a point on the cut. The Feynman call takes it from above.
  call bsatlas_vertex_minkowski(state, 0.2_dp, (1.5_dp, 0.0_dp), values, status, errors)
  call show("p0 = 1.5")
  call bsatlas_vertex_feynman(state, 0.2_dp, (1.5_dp, 0.0_dp), values, status, errors)
  call show("p0 = 1.5 + i0")

  call bsatlas_close(state)

contains

  subroutine show(point)
    character(len=*), intent(in) :: point
    integer :: i
    print '(3a)', point, ": ", bsatlas_message(status)
    if (status /= bsatlas_ok) return
    do i = 1, bsatlas_components(state)
      print '(2x, a, 2es18.10, " +-", es8.1)', bsatlas_component(state, i), values(i), errors(i)
    end do
  end subroutine show

end program lookup

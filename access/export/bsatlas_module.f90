! bsatlas: the reader of an exported Bethe-Salpeter state, for Fortran 2003. It calls bsatlas.c.
!
!     gfortran -O2 bsatlas_module.f90 program.f90 bsatlas.c
!
! Momenta are in GeV, p is the modulus of the relative three-momentum, and p4 = i p0. Strings may
! be padded with blanks. Nothing here prints or stops, and threads may share an open state. A call
! that fails leaves NaN in its results, and none sets off a trap of -ffpe-trap. bsatlas.h describes
! each call and each status.
!
! MIT licence, as for the rest of bsatlas.
module bsatlas
  use, intrinsic :: iso_c_binding, only: c_char, c_f_pointer, c_int, c_int64_t, c_null_char, &
    c_null_ptr, c_ptr, c_size_t, dp => c_double
  implicit none
  private
  public :: bsatlas_open, bsatlas_close, bsatlas_message, bsatlas_name, bsatlas_components, &
    bsatlas_component, bsatlas_observable, bsatlas_vertex, bsatlas_vertex_minkowski, &
    bsatlas_amplitude, bsatlas_amplitude_minkowski, bsatlas_vertex_feynman, &
    bsatlas_amplitude_feynman, bsatlas_residues, bsatlas_fit, bsatlas_fit_range, &
    bsatlas_nakanishi, bsatlas_nakanishi_range, bsatlas_nakanishi_form, bsatlas_nakanishi_term, &
    bsatlas_open_basis

  integer, parameter, public :: bsatlas_real = dp, bsatlas_max_components = 16
  integer, parameter, public :: bsatlas_ok = 0, bsatlas_outside = 1, bsatlas_bad_argument = 2, &
    bsatlas_unavailable = 3, bsatlas_cannot_read = 4, bsatlas_damaged = 5, bsatlas_too_new = 6, &
    bsatlas_no_memory = 7
  integer, parameter, public :: bsatlas_near_pole = 0, bsatlas_far_pole = 1

  integer(c_int64_t), parameter :: nan_bits = 9221120237041090560_c_int64_t

  type, public :: bsatlas_state
    private
    type(c_ptr) :: handle = c_null_ptr
  end type bsatlas_state

  ! Euclidean values may be real or complex. They must be complex if the constituents differ.
  interface bsatlas_vertex
    module procedure vertex_real, vertex_complex
  end interface bsatlas_vertex

  interface bsatlas_amplitude
    module procedure amplitude_real, amplitude_complex
  end interface bsatlas_amplitude

  interface
    integer(c_int) function c_open(path, basis, state) bind(c, name="bsatlas_open_basis")
      import
      character(kind=c_char), intent(in) :: path(*), basis(*)
      type(c_ptr), intent(out) :: state
    end function c_open

    subroutine c_close(state) bind(c, name="bsatlas_close")
      import
      type(c_ptr), value :: state
    end subroutine c_close

    pure type(c_ptr) function c_message(status) bind(c, name="bsatlas_message")
      import
      integer(c_int), value, intent(in) :: status
    end function c_message

    pure type(c_ptr) function c_name(state) bind(c, name="bsatlas_name")
      import
      type(c_ptr), value, intent(in) :: state
    end function c_name

    pure integer(c_int) function c_components(state) bind(c, name="bsatlas_components")
      import
      type(c_ptr), value, intent(in) :: state
    end function c_components

    pure type(c_ptr) function c_component(state, index) bind(c, name="bsatlas_component")
      import
      type(c_ptr), value, intent(in) :: state
      integer(c_int), value, intent(in) :: index
    end function c_component

    pure integer(c_size_t) function c_length(string) bind(c, name="strlen")
      import
      type(c_ptr), value, intent(in) :: string
    end function c_length

    integer(c_int) function c_observable(state, name, found, error) &
        bind(c, name="bsatlas_observable")
      import
      type(c_ptr), value :: state
      character(kind=c_char), intent(in) :: name(*)
      real(dp), intent(out) :: found, error
    end function c_observable

    integer(c_int) function c_vertex(state, p, p4, re, im, error) bind(c, name="bsatlas_vertex")
      import
      type(c_ptr), value :: state
      real(dp), value :: p, p4
      real(dp), intent(out) :: re(*), im(*), error(*)
    end function c_vertex

    integer(c_int) function c_amplitude(state, p, p4, re, im, error) &
        bind(c, name="bsatlas_amplitude")
      import
      type(c_ptr), value :: state
      real(dp), value :: p, p4
      real(dp), intent(out) :: re(*), im(*), error(*)
    end function c_amplitude

    integer(c_int) function c_vertex_minkowski(state, p, p0_re, p0_im, re, im, error) &
        bind(c, name="bsatlas_vertex_minkowski")
      import
      type(c_ptr), value :: state
      real(dp), value :: p, p0_re, p0_im
      real(dp), intent(out) :: re(*), im(*), error(*)
    end function c_vertex_minkowski

    integer(c_int) function c_amplitude_minkowski(state, p, p0_re, p0_im, re, im, error) &
        bind(c, name="bsatlas_amplitude_minkowski")
      import
      type(c_ptr), value :: state
      real(dp), value :: p, p0_re, p0_im
      real(dp), intent(out) :: re(*), im(*), error(*)
    end function c_amplitude_minkowski

    integer(c_int) function c_vertex_feynman(state, p, p0_re, p0_im, re, im, error) &
        bind(c, name="bsatlas_vertex_feynman")
      import
      type(c_ptr), value :: state
      real(dp), value :: p, p0_re, p0_im
      real(dp), intent(out) :: re(*), im(*), error(*)
    end function c_vertex_feynman

    integer(c_int) function c_amplitude_feynman(state, p, p0_re, p0_im, re, im, error) &
        bind(c, name="bsatlas_amplitude_feynman")
      import
      type(c_ptr), value :: state
      real(dp), value :: p, p0_re, p0_im
      real(dp), intent(out) :: re(*), im(*), error(*)
    end function c_amplitude_feynman

    integer(c_int) function c_residues(state, p, pole, re, im, error) &
        bind(c, name="bsatlas_residues")
      import
      type(c_ptr), value :: state
      real(dp), value :: p
      integer(c_int), value :: pole
      real(dp), intent(out) :: re(*), im(*), error(*)
    end function c_residues

    integer(c_int) function c_fit(state, component, j, precise, p2_re, p2_im, re, im) &
        bind(c, name="bsatlas_fit")
      import
      type(c_ptr), value :: state
      character(kind=c_char), intent(in) :: component(*)
      integer(c_int), value :: j, precise
      real(dp), value :: p2_re, p2_im
      real(dp), intent(out) :: re, im
    end function c_fit

    integer(c_int) function c_fit_range(state, component, j, precise, p2_min, p2_max, error) &
        bind(c, name="bsatlas_fit_range")
      import
      type(c_ptr), value :: state
      character(kind=c_char), intent(in) :: component(*)
      integer(c_int), value :: j, precise
      real(dp), intent(out) :: p2_min, p2_max, error
    end function c_fit_range

    integer(c_int) function c_nakanishi(state, component, p_re, p_im, p0_re, p0_im, re, im) &
        bind(c, name="bsatlas_nakanishi")
      import
      type(c_ptr), value :: state
      character(kind=c_char), intent(in) :: component(*)
      real(dp), value :: p_re, p_im, p0_re, p0_im
      real(dp), intent(out) :: re, im
    end function c_nakanishi

    integer(c_int) function c_nakanishi_range(state, component, p, p0_max, error) &
        bind(c, name="bsatlas_nakanishi_range")
      import
      type(c_ptr), value :: state
      character(kind=c_char), intent(in) :: component(*)
      real(dp), value :: p
      real(dp), intent(out) :: p0_max, error
    end function c_nakanishi_range

    integer(c_int) function c_nakanishi_form(state, component, terms, power, l, odd, mass) &
        bind(c, name="bsatlas_nakanishi_form")
      import
      type(c_ptr), value :: state
      character(kind=c_char), intent(in) :: component(*)
      integer(c_int), intent(out) :: terms, power, l, odd
      real(dp), intent(out) :: mass
    end function c_nakanishi_form

    integer(c_int) function c_nakanishi_term(state, component, n, weight, gamma_n, z) &
        bind(c, name="bsatlas_nakanishi_term")
      import
      type(c_ptr), value :: state
      character(kind=c_char), intent(in) :: component(*)
      integer(c_int), value :: n
      real(dp), intent(out) :: weight, gamma_n, z
    end function c_nakanishi_term
  end interface

  ! One point's results, as C gives them.
  type :: field
    real(dp), dimension(bsatlas_max_components) :: re, im, error
  end type field

  ! Every procedure is recursive, which keeps its locals on the stack of its own thread. Strings
  ! come back with an explicit length, since gfortran keeps a deferred one in a static variable.
contains

  ! A state that is open already is closed first.
  recursive subroutine bsatlas_open(path, state, status)
    character(len=*), intent(in) :: path
    type(bsatlas_state), intent(inout) :: state
    integer, intent(out) :: status
    call bsatlas_open_basis(path, "dirac", state, status)
  end subroutine bsatlas_open

  recursive subroutine bsatlas_open_basis(path, basis, state, status)
    character(len=*), intent(in) :: path, basis
    type(bsatlas_state), intent(inout) :: state
    integer, intent(out) :: status
    call bsatlas_close(state)
    status = c_open(trim(path) // c_null_char, trim(basis) // c_null_char, state%handle)
  end subroutine bsatlas_open_basis

  recursive subroutine bsatlas_close(state)
    type(bsatlas_state), intent(inout) :: state
    call c_close(state%handle)
    state%handle = c_null_ptr
  end subroutine bsatlas_close

  recursive function bsatlas_message(status) result(text)
    integer, intent(in) :: status
    character(len=c_length(c_message(int(status, c_int)))) :: text
    call copy_string(c_message(int(status, c_int)), text)
  end function bsatlas_message

  recursive function bsatlas_name(state) result(text)
    type(bsatlas_state), intent(in) :: state
    character(len=c_length(c_name(state%handle))) :: text
    call copy_string(c_name(state%handle), text)
  end function bsatlas_name

  pure recursive integer function bsatlas_components(state)
    type(bsatlas_state), intent(in) :: state
    bsatlas_components = c_components(state%handle)
  end function bsatlas_components

  ! Components count from 1.
  recursive function bsatlas_component(state, index) result(text)
    type(bsatlas_state), intent(in) :: state
    integer, intent(in) :: index
    character(len=c_length(c_component(state%handle, int(index - 1, c_int)))) :: text
    call copy_string(c_component(state%handle, int(index - 1, c_int)), text)
  end function bsatlas_component

  recursive subroutine bsatlas_observable(state, name, found, status, error)
    type(bsatlas_state), intent(in) :: state
    character(len=*), intent(in) :: name
    real(dp), intent(out) :: found
    integer, intent(out) :: status
    real(dp), intent(out), optional :: error
    real(dp) :: bound
    status = c_observable(state%handle, trim(name) // c_null_char, found, bound)
    if (present(error)) error = bound
  end subroutine bsatlas_observable

  recursive subroutine vertex_real(state, p, p4, values, status, errors)
    type(bsatlas_state), intent(in) :: state
    real(dp), intent(in) :: p, p4
    real(dp), intent(out) :: values(:)
    integer, intent(out) :: status
    real(dp), intent(out), optional :: errors(:)
    type(field) :: found
    status = c_vertex(state%handle, p, p4, found%re, found%im, found%error)
    call deliver(found, bsatlas_components(state), status, errors, reals=values)
  end subroutine vertex_real

  recursive subroutine vertex_complex(state, p, p4, values, status, errors)
    type(bsatlas_state), intent(in) :: state
    real(dp), intent(in) :: p, p4
    complex(dp), intent(out) :: values(:)
    integer, intent(out) :: status
    real(dp), intent(out), optional :: errors(:)
    type(field) :: found
    status = c_vertex(state%handle, p, p4, found%re, found%im, found%error)
    call deliver(found, bsatlas_components(state), status, errors, values)
  end subroutine vertex_complex

  recursive subroutine amplitude_real(state, p, p4, values, status, errors)
    type(bsatlas_state), intent(in) :: state
    real(dp), intent(in) :: p, p4
    real(dp), intent(out) :: values(:)
    integer, intent(out) :: status
    real(dp), intent(out), optional :: errors(:)
    type(field) :: found
    status = c_amplitude(state%handle, p, p4, found%re, found%im, found%error)
    call deliver(found, bsatlas_components(state), status, errors, reals=values)
  end subroutine amplitude_real

  recursive subroutine amplitude_complex(state, p, p4, values, status, errors)
    type(bsatlas_state), intent(in) :: state
    real(dp), intent(in) :: p, p4
    complex(dp), intent(out) :: values(:)
    integer, intent(out) :: status
    real(dp), intent(out), optional :: errors(:)
    type(field) :: found
    status = c_amplitude(state%handle, p, p4, found%re, found%im, found%error)
    call deliver(found, bsatlas_components(state), status, errors, values)
  end subroutine amplitude_complex

  recursive subroutine bsatlas_vertex_minkowski(state, p, p0, values, status, errors)
    type(bsatlas_state), intent(in) :: state
    real(dp), intent(in) :: p
    complex(dp), intent(in) :: p0
    complex(dp), intent(out) :: values(:)
    integer, intent(out) :: status
    real(dp), intent(out), optional :: errors(:)
    type(field) :: found
    status = c_vertex_minkowski(state%handle, p, real(p0), aimag(p0), &
      found%re, found%im, found%error)
    call deliver(found, bsatlas_components(state), status, errors, values)
  end subroutine bsatlas_vertex_minkowski

  recursive subroutine bsatlas_amplitude_minkowski(state, p, p0, values, status, errors)
    type(bsatlas_state), intent(in) :: state
    real(dp), intent(in) :: p
    complex(dp), intent(in) :: p0
    complex(dp), intent(out) :: values(:)
    integer, intent(out) :: status
    real(dp), intent(out), optional :: errors(:)
    type(field) :: found
    status = c_amplitude_minkowski(state%handle, p, real(p0), aimag(p0), &
      found%re, found%im, found%error)
    call deliver(found, bsatlas_components(state), status, errors, values)
  end subroutine bsatlas_amplitude_minkowski

  recursive subroutine bsatlas_vertex_feynman(state, p, p0, values, status, errors)
    type(bsatlas_state), intent(in) :: state
    real(dp), intent(in) :: p
    complex(dp), intent(in) :: p0
    complex(dp), intent(out) :: values(:)
    integer, intent(out) :: status
    real(dp), intent(out), optional :: errors(:)
    type(field) :: found
    status = c_vertex_feynman(state%handle, p, real(p0), aimag(p0), &
      found%re, found%im, found%error)
    call deliver(found, bsatlas_components(state), status, errors, values)
  end subroutine bsatlas_vertex_feynman

  recursive subroutine bsatlas_amplitude_feynman(state, p, p0, values, status, errors)
    type(bsatlas_state), intent(in) :: state
    real(dp), intent(in) :: p
    complex(dp), intent(in) :: p0
    complex(dp), intent(out) :: values(:)
    integer, intent(out) :: status
    real(dp), intent(out), optional :: errors(:)
    type(field) :: found
    status = c_amplitude_feynman(state%handle, p, real(p0), aimag(p0), &
      found%re, found%im, found%error)
    call deliver(found, bsatlas_components(state), status, errors, values)
  end subroutine bsatlas_amplitude_feynman

  recursive subroutine bsatlas_residues(state, p, pole, values, status, errors)
    type(bsatlas_state), intent(in) :: state
    real(dp), intent(in) :: p
    integer, intent(in) :: pole
    complex(dp), intent(out) :: values(:)
    integer, intent(out) :: status
    real(dp), intent(out), optional :: errors(:)
    type(field) :: found
    status = c_residues(state%handle, p, int(pole, c_int), found%re, found%im, found%error)
    call deliver(found, bsatlas_components(state), status, errors, values)
  end subroutine bsatlas_residues

  recursive subroutine bsatlas_fit(state, component, j, precise, p2, found, status)
    type(bsatlas_state), intent(in) :: state
    character(len=*), intent(in) :: component
    integer, intent(in) :: j
    logical, intent(in) :: precise
    complex(dp), intent(in) :: p2
    complex(dp), intent(out) :: found
    integer, intent(out) :: status
    real(dp) :: re, im
    status = c_fit(state%handle, trim(component) // c_null_char, int(j, c_int), &
      merge(1_c_int, 0_c_int, precise), real(p2), aimag(p2), re, im)
    found = cmplx(re, im, dp)
  end subroutine bsatlas_fit

  recursive subroutine bsatlas_fit_range(state, component, j, precise, p2_min, p2_max, error, &
      status)
    type(bsatlas_state), intent(in) :: state
    character(len=*), intent(in) :: component
    integer, intent(in) :: j
    logical, intent(in) :: precise
    real(dp), intent(out) :: p2_min, p2_max, error
    integer, intent(out) :: status
    status = c_fit_range(state%handle, trim(component) // c_null_char, int(j, c_int), &
      merge(1_c_int, 0_c_int, precise), p2_min, p2_max, error)
  end subroutine bsatlas_fit_range

  recursive subroutine bsatlas_nakanishi(state, component, p, p0, found, status)
    type(bsatlas_state), intent(in) :: state
    character(len=*), intent(in) :: component
    complex(dp), intent(in) :: p, p0
    complex(dp), intent(out) :: found
    integer, intent(out) :: status
    real(dp) :: re, im
    status = c_nakanishi(state%handle, trim(component) // c_null_char, real(p), aimag(p), &
      real(p0), aimag(p0), re, im)
    found = cmplx(re, im, dp)
  end subroutine bsatlas_nakanishi

  recursive subroutine bsatlas_nakanishi_range(state, component, p, p0_max, error, status)
    type(bsatlas_state), intent(in) :: state
    character(len=*), intent(in) :: component
    real(dp), intent(in) :: p
    real(dp), intent(out) :: p0_max, error
    integer, intent(out) :: status
    status = c_nakanishi_range(state%handle, trim(component) // c_null_char, p, p0_max, error)
  end subroutine bsatlas_nakanishi_range

  recursive subroutine bsatlas_nakanishi_form(state, component, terms, power, l, odd, mass, status)
    type(bsatlas_state), intent(in) :: state
    character(len=*), intent(in) :: component
    integer, intent(out) :: terms, power, l, status
    logical, intent(out) :: odd
    real(dp), intent(out) :: mass
    integer(c_int) :: found(4)
    status = c_nakanishi_form(state%handle, trim(component) // c_null_char, &
      found(1), found(2), found(3), found(4), mass)
    terms = found(1)
    power = found(2)
    l = found(3)
    odd = found(4) /= 0
  end subroutine bsatlas_nakanishi_form

  ! Terms count from 1.
  recursive subroutine bsatlas_nakanishi_term(state, component, n, weight, gamma_n, z, status)
    type(bsatlas_state), intent(in) :: state
    character(len=*), intent(in) :: component
    integer, intent(in) :: n
    real(dp), intent(out) :: weight, gamma_n, z
    integer, intent(out) :: status
    status = c_nakanishi_term(state%handle, trim(component) // c_null_char, int(n - 1, c_int), &
      weight, gamma_n, z)
  end subroutine bsatlas_nakanishi_term

  ! Hand n components to the caller's arrays, if they can hold them. All other entries are NaN.
  recursive subroutine deliver(found, n, status, errors, values, reals)
    type(field), intent(in) :: found
    integer, intent(in) :: n
    integer, intent(inout) :: status
    real(dp), intent(out), optional :: errors(:), reals(:)
    complex(dp), intent(out), optional :: values(:)
    real(dp) :: nan
    nan = transfer(nan_bits, 1.0_dp)
    if (present(errors)) then
      errors = nan
      if (size(errors) < n) status = bsatlas_bad_argument
    end if
    if (present(values)) then
      values = cmplx(nan, nan, dp)
      if (size(values) < n) status = bsatlas_bad_argument
    else
      reals = nan
      if (size(reals) < n) status = bsatlas_bad_argument
      if (status /= bsatlas_ok) return
      ! The bits are compared, without the sign: a denormal number would trap as a real.
      if (any(ishft(transfer(found%im(:n), nan_bits, n), 1) /= 0)) status = bsatlas_bad_argument
    end if
    if (status /= bsatlas_ok) return
    if (present(errors)) errors(:n) = found%error(:n)
    if (present(values)) values(:n) = cmplx(found%re(:n), found%im(:n), dp)
    if (present(reals)) reals(:n) = found%re(:n)
  end subroutine deliver

  recursive subroutine copy_string(string, text)
    type(c_ptr), intent(in) :: string
    character(len=*), intent(out) :: text
    character(kind=c_char), pointer :: letters(:)
    integer :: i
    call c_f_pointer(string, letters, [len(text)])
    do i = 1, len(text)
      text(i:i) = letters(i)
    end do
  end subroutine copy_string

end module bsatlas

! partongrid for Fortran 2018. Compile this file with your program.
!
! Each procedure does what partongrid.h says of the function of its name, so ids count from 0. It
! prints its warnings. If it fails it stops the program with a message, unless it is given `status`.
! An object is a handle: assignment copies only that, and nothing but `delete` frees the object.
! Pass optional arguments, and always `status`, by keyword: later versions may add others before them.

!> The functions of partongrid.h, for the module below alone: no part of the interface.
module partongrid_c
  use, intrinsic :: iso_c_binding
  implicit none

  type, bind(c) :: c_function
    integer(c_int32_t) :: particle
    type(c_funptr) :: xfx
    type(c_ptr) :: state
  end type

  interface
    integer(c_int) function c_set_threads(threads) bind(c, name='partongrid_set_threads')
      import
      integer(c_size_t), value :: threads
    end function
    integer(c_int) function partongrid_setup_new(setup) bind(c)
      import
      type(c_ptr), intent(out) :: setup
    end function
    integer(c_int) function partongrid_options_new(options) bind(c)
      import
      type(c_ptr), intent(out) :: options
    end function
    integer(c_int) function partongrid_setup_read(file, setup) bind(c)
      import
      character(kind=c_char), intent(in) :: file(*)
      type(c_ptr), intent(out) :: setup
    end function
    integer(c_int) function partongrid_setup_parse(toml, setup) bind(c)
      import
      character(kind=c_char), intent(in) :: toml(*)
      type(c_ptr), intent(out) :: setup
    end function
    integer(c_int) function partongrid_setup_add_convolution(setup, particle, kind, polarised) &
        bind(c)
      import
      type(c_ptr), value :: setup
      integer(c_int32_t), value :: particle
      character(kind=c_char), intent(in) :: kind(*)
      logical(c_bool), value :: polarised
    end function
    integer(c_int) function partongrid_setup_add_order(setup, alphas, alpha, log_xir, log_xif, &
        log_xia) bind(c)
      import
      type(c_ptr), value :: setup
      integer(c_int32_t), value :: alphas, alpha, log_xir, log_xif, log_xia
    end function
    integer(c_int) function partongrid_setup_add_channel(setup, pids, pid_count, factors, &
        term_count) bind(c)
      import
      type(c_ptr), value :: setup
      integer(c_int32_t), intent(in) :: pids(*)
      integer(c_size_t), value :: pid_count, term_count
      real(c_double), intent(in), optional :: factors(*)
    end function
    integer(c_int) function partongrid_setup_add_observable(setup, name, unit, edges, &
        edge_count) bind(c)
      import
      type(c_ptr), value :: setup
      character(kind=c_char), intent(in) :: name(*), unit(*)
      real(c_double), intent(in) :: edges(*)
      integer(c_size_t), value :: edge_count
    end function
    integer(c_int) function partongrid_setup_set_value(setup, name, unit) bind(c)
      import
      type(c_ptr), value :: setup
      character(kind=c_char), intent(in) :: name(*), unit(*)
    end function
    integer(c_int) function partongrid_setup_set_axis(setup, column, min, max, nodes, order) &
        bind(c)
      import
      type(c_ptr), value :: setup
      character(kind=c_char), intent(in) :: column(*)
      real(c_double), value :: min, max
      integer(c_size_t), value :: nodes, order
    end function
    integer(c_int) function partongrid_setup_set_exact(setup) bind(c)
      import
      type(c_ptr), value :: setup
    end function
    integer(c_int) function partongrid_filler_new(setup, filler) bind(c)
      import
      type(c_ptr), value :: setup
      type(c_ptr), intent(out) :: filler
    end function
    integer(c_int) function partongrid_filler_sum_with(filler, sets) bind(c)
      import
      type(c_ptr), value :: filler, sets
    end function
    integer(c_int) function partongrid_filler_fill(filler, order, channel, observables, &
        observable_count, q2, q2_count, x, x_count, weight) bind(c)
      import
      type(c_ptr), value :: filler
      integer(c_size_t), value :: order, channel, observable_count, q2_count, x_count
      real(c_double), intent(in) :: observables(*), q2(*), x(*)
      real(c_double), value :: weight
    end function
    integer(c_int) function partongrid_filler_fill_channels(filler, order, observables, &
        observable_count, q2, q2_count, x, x_count, weights, weight_count) bind(c)
      import
      type(c_ptr), value :: filler
      integer(c_size_t), value :: order, observable_count, q2_count, x_count, weight_count
      real(c_double), intent(in) :: observables(*), q2(*), x(*), weights(*)
    end function
    integer(c_int) function partongrid_filler_fill_bin(filler, order, channel, bin, q2, &
        q2_count, x, x_count, weight) bind(c)
      import
      type(c_ptr), value :: filler
      integer(c_size_t), value :: order, channel, bin, q2_count, x_count
      real(c_double), intent(in) :: q2(*), x(*)
      real(c_double), value :: weight
    end function
    integer(c_int) function partongrid_filler_join(filler, other) bind(c)
      import
      type(c_ptr), value :: filler, other
    end function
    integer(c_int) function partongrid_filler_finish(filler, grid) bind(c)
      import
      type(c_ptr), value :: filler
      type(c_ptr), intent(out) :: grid
    end function
    integer(c_int) function partongrid_grid_read(file, grid) bind(c)
      import
      character(kind=c_char), intent(in) :: file(*)
      type(c_ptr), intent(out) :: grid
    end function
    integer(c_int) function partongrid_grid_write(grid, file, overwrite) bind(c)
      import
      type(c_ptr), value :: grid
      character(kind=c_char), intent(in) :: file(*)
      logical(c_bool), value :: overwrite
    end function
    integer(c_int) function partongrid_grid_count(grid, what, count) bind(c)
      import
      type(c_ptr), value :: grid
      character(kind=c_char), intent(in) :: what(*)
      integer(c_size_t), intent(inout) :: count
    end function
    integer(c_int) function partongrid_grid_bin(grid, bin, low, high, observable_count, norm) &
        bind(c)
      import
      type(c_ptr), value :: grid
      integer(c_size_t), value :: bin, observable_count
      real(c_double), intent(out) :: low(*), high(*), norm
    end function
    integer(c_int) function partongrid_grid_order(grid, order, powers, power_count) bind(c)
      import
      type(c_ptr), value :: grid
      integer(c_size_t), value :: order, power_count
      integer(c_int32_t), intent(out) :: powers(*)
    end function
    integer(c_int) function partongrid_grid_term_count(grid, channel, count) bind(c)
      import
      type(c_ptr), value :: grid
      integer(c_size_t), value :: channel
      integer(c_size_t), intent(inout) :: count
    end function
    integer(c_int) function partongrid_grid_channel(grid, channel, pids, pid_count, factors, &
        term_count) bind(c)
      import
      type(c_ptr), value :: grid
      integer(c_size_t), value :: channel, pid_count, term_count
      integer(c_int32_t), intent(out) :: pids(*)
      real(c_double), intent(out) :: factors(*)
    end function
    integer(c_int) function partongrid_grid_convolution(grid, convolution, particle, &
        kind, polarised) bind(c)
      import
      type(c_ptr), value :: grid
      integer(c_size_t), value :: convolution
      integer(c_int32_t), intent(out) :: particle
      type(c_ptr), intent(inout) :: kind
      logical(c_bool), intent(inout) :: polarised
    end function
    integer(c_int) function partongrid_grid_key(grid, key, text) bind(c)
      import
      type(c_ptr), value :: grid
      character(kind=c_char), intent(in) :: key(*)
      type(c_ptr), intent(out) :: text
    end function
    integer(c_int) function partongrid_grid_set_reference(grid, values, errors, bin_count, pdf) &
        bind(c)
      import
      type(c_ptr), value :: grid
      real(c_double), intent(in) :: values(*), errors(*)
      integer(c_size_t), value :: bin_count
      character(kind=c_char), intent(in), optional :: pdf(*)
    end function
    integer(c_int) function partongrid_grid_set_key(grid, key, text) bind(c)
      import
      type(c_ptr), value :: grid
      character(kind=c_char), intent(in) :: key(*), text(*)
    end function
    integer(c_int) function partongrid_grid_merge(grids, weights, grid_count, average, merged) &
        bind(c)
      import
      type(c_ptr), intent(in) :: grids(*)
      real(c_double), intent(in), optional :: weights(*)
      integer(c_size_t), value :: grid_count
      logical(c_bool), value :: average
      type(c_ptr), intent(out) :: merged
    end function
    integer(c_int) function partongrid_grid_scale(grid, factor) bind(c)
      import
      type(c_ptr), value :: grid
      real(c_double), value :: factor
    end function
    integer(c_int) function partongrid_grid_scale_bins(grid, factors, bin_count) bind(c)
      import
      type(c_ptr), value :: grid
      real(c_double), intent(in) :: factors(*)
      integer(c_size_t), value :: bin_count
    end function
    integer(c_int) function partongrid_grid_scale_orders(grid, orders, order_count, factor) &
        bind(c)
      import
      type(c_ptr), value :: grid
      integer(c_size_t), intent(in) :: orders(*)
      integer(c_size_t), value :: order_count
      real(c_double), value :: factor
    end function
    integer(c_int) function partongrid_grid_shrink(grid) bind(c)
      import
      type(c_ptr), value :: grid
    end function
    integer(c_int) function partongrid_grid_fold_beams(grid) bind(c)
      import
      type(c_ptr), value :: grid
    end function
    integer(c_int) function partongrid_sets_open(name, sets) bind(c)
      import
      character(kind=c_char), intent(in) :: name(*)
      type(c_ptr), intent(out) :: sets
    end function
    integer(c_int) function partongrid_sets_xfx(sets, position, pid, x, q2, found) bind(c)
      import
      type(c_ptr), value :: sets
      integer(c_size_t), value :: position
      integer(c_int32_t), value :: pid
      real(c_double), value :: x, q2
      real(c_double), intent(out) :: found
    end function
    integer(c_int) function partongrid_sets_alphas(sets, q2, found) bind(c)
      import
      type(c_ptr), value :: sets
      real(c_double), value :: q2
      real(c_double), intent(out) :: found
    end function
    integer(c_int) function partongrid_options_set_scale_factors(options, factors, factor_count) &
        bind(c)
      import
      type(c_ptr), value :: options
      real(c_double), intent(in) :: factors(*)
      integer(c_size_t), value :: factor_count
    end function
    integer(c_int) function partongrid_options_set_integrated(options, integrated) bind(c)
      import
      type(c_ptr), value :: options
      logical(c_bool), value :: integrated
    end function
    integer(c_int) function partongrid_options_set_force_positive(options, force_positive) &
        bind(c)
      import
      type(c_ptr), value :: options
      logical(c_bool), value :: force_positive
    end function
    integer(c_int) function partongrid_options_set_out_of_range(options, choice) bind(c)
      import
      type(c_ptr), value :: options
      character(kind=c_char), intent(in) :: choice(*)
    end function
    integer(c_int) function partongrid_options_set_orders(options, orders) bind(c)
      import
      type(c_ptr), value :: options
      character(kind=c_char), intent(in) :: orders(*)
    end function
    integer(c_int) function partongrid_options_set_corrections(options, corrections) bind(c)
      import
      type(c_ptr), value :: options
      character(kind=c_char), intent(in) :: corrections(*)
    end function
    integer(c_int) function partongrid_options_set_bins(options, bins, bin_count) bind(c)
      import
      type(c_ptr), value :: options
      integer(c_size_t), intent(in) :: bins(*)
      integer(c_size_t), value :: bin_count
    end function
    integer(c_int) function partongrid_options_set_channels(options, channels, channel_count) &
        bind(c)
      import
      type(c_ptr), value :: options
      integer(c_size_t), intent(in) :: channels(*)
      integer(c_size_t), value :: channel_count
    end function
    integer(c_int) function partongrid_grid_convolve(grid, sets, options, values, value_count) &
        bind(c)
      import
      type(c_ptr), value :: grid, sets, options
      real(c_double), intent(out) :: values(*)
      integer(c_size_t), value :: value_count
    end function
    integer(c_int) function partongrid_grid_convolve_functions(grid, functions, function_count, &
        alphas, alphas_state, options, values, value_count) bind(c)
      import
      type(c_ptr), value :: grid, alphas_state, options
      type(c_function), intent(in) :: functions(*)
      integer(c_size_t), value :: function_count, value_count
      type(c_funptr), value :: alphas
      real(c_double), intent(out) :: values(*)
    end function
    integer(c_int) function partongrid_grid_uncertainties(grid, sets, options, cl, central, &
        minus, plus, bin_count) bind(c)
      import
      type(c_ptr), value :: grid, sets, options
      real(c_double), value :: cl
      real(c_double), intent(out) :: central(*), minus(*), plus(*)
      integer(c_size_t), value :: bin_count
    end function
    subroutine partongrid_setup_delete(setup) bind(c)
      import
      type(c_ptr), value :: setup
    end subroutine
    subroutine partongrid_filler_delete(filler) bind(c)
      import
      type(c_ptr), value :: filler
    end subroutine
    subroutine partongrid_grid_delete(grid) bind(c)
      import
      type(c_ptr), value :: grid
    end subroutine
    subroutine partongrid_sets_delete(sets) bind(c)
      import
      type(c_ptr), value :: sets
    end subroutine
    subroutine partongrid_options_delete(options) bind(c)
      import
      type(c_ptr), value :: options
    end subroutine
    type(c_ptr) function c_error() bind(c, name='partongrid_error')
      import
    end function
    type(c_ptr) function partongrid_warnings() bind(c)
      import
    end function
    type(c_ptr) function partongrid_version() bind(c)
      import
    end function
    integer(c_size_t) function strlen(text) bind(c)
      import
      type(c_ptr), value :: text
    end function
  end interface
end module

module partongrid
  use, intrinsic :: iso_fortran_env, only: error_unit
  use partongrid_c
  implicit none
  private
  public :: partongrid_error, partongrid_set_threads, partongrid_xfx, partongrid_alphas

  integer, parameter, public :: partongrid_ok = 0
  integer, parameter, public :: partongrid_error_argument = 1
  integer, parameter, public :: partongrid_error_not_found = 2
  integer, parameter, public :: partongrid_error_input = 3
  integer, parameter, public :: partongrid_error_set = 4
  integer, parameter, public :: partongrid_error_function = 5
  integer, parameter, public :: partongrid_error_incompatible = 6
  integer, parameter, public :: partongrid_error_exists = 7
  integer, parameter, public :: partongrid_error_write = 8
  integer, parameter, public :: partongrid_error_internal = 9

  abstract interface
    real(c_double) function partongrid_xfx(pid, x, q2)
      import
      integer, intent(in) :: pid
      real(c_double), intent(in) :: x, q2
    end function
    real(c_double) function partongrid_alphas(q2)
      import
      real(c_double), intent(in) :: q2
    end function
  end interface

  !> A PDF or a fragmentation function of the caller, which gives x*f.
  type, public :: partongrid_function
    integer :: particle = 2212
    procedure(partongrid_xfx), pointer, nopass :: xfx => null()
  end type

  type :: coupling
    procedure(partongrid_alphas), pointer, nopass :: alphas => null()
  end type

  type, public :: partongrid_setup
    type(c_ptr), private :: handle = c_null_ptr
  contains
    procedure :: new => setup_new
    procedure :: read => setup_read
    procedure :: parse => setup_parse
    procedure :: add_convolution => setup_add_convolution
    procedure :: add_order => setup_add_order
    procedure :: add_channel => setup_add_channel
    procedure :: add_observable => setup_add_observable
    procedure :: set_value => setup_set_value
    procedure :: set_axis => setup_set_axis
    procedure :: set_exact => setup_set_exact
    procedure :: delete => setup_delete
  end type

  type, public :: partongrid_filler
    type(c_ptr), private :: handle = c_null_ptr
  contains
    procedure :: new => filler_new
    procedure :: sum_with => filler_sum_with
    procedure :: fill => filler_fill
    procedure :: fill_channels => filler_fill_channels
    procedure :: fill_bin => filler_fill_bin
    procedure :: join => filler_join
    procedure :: finish => filler_finish
    procedure :: delete => filler_delete
  end type

  type, public :: partongrid_grid
    type(c_ptr), private :: handle = c_null_ptr
  contains
    procedure :: read => grid_read
    procedure :: write => grid_write
    procedure :: count => grid_count
    procedure :: bin => grid_bin
    procedure :: order => grid_order
    procedure :: channel => grid_channel
    procedure :: convolution => grid_convolution
    procedure :: key => grid_key
    procedure :: set_key => grid_set_key
    procedure :: set_reference => grid_set_reference
    procedure :: merge => grid_merge
    procedure :: scale => grid_scale
    procedure :: scale_bins => grid_scale_bins
    procedure :: scale_orders => grid_scale_orders
    procedure :: shrink => grid_shrink
    procedure :: fold_beams => grid_fold_beams
    procedure :: convolve => grid_convolve
    procedure :: convolve_functions => grid_convolve_functions
    procedure :: uncertainties => grid_uncertainties
    procedure :: delete => grid_delete
  end type

  type, public :: partongrid_sets
    type(c_ptr), private :: handle = c_null_ptr
  contains
    procedure :: open => sets_open
    procedure :: xfx => sets_xfx
    procedure :: alphas => sets_alphas
    procedure :: delete => sets_delete
  end type

  type, public :: partongrid_options
    type(c_ptr), private :: handle = c_null_ptr
  contains
    procedure :: new => options_new
    procedure :: set_scale_factors => options_set_scale_factors
    procedure :: set_integrated => options_set_integrated
    procedure :: set_force_positive => options_set_force_positive
    procedure :: set_out_of_range => options_set_out_of_range
    procedure :: set_orders => options_set_orders
    procedure :: set_corrections => options_set_corrections
    procedure :: set_bins => options_set_bins
    procedure :: set_channels => options_set_channels
    procedure :: delete => options_delete
  end type

contains

  !> Why the last call failed.
  function partongrid_error() result(text)
    character(:), allocatable :: text
    text = fortran_text(c_error())
  end function

  subroutine partongrid_set_threads(threads, status)
    integer, intent(in) :: threads
    integer, intent(out), optional :: status
    call check(c_set_threads(id(threads)), status)
  end subroutine

  subroutine setup_new(self, status)
    class(partongrid_setup), intent(inout) :: self
    integer, intent(out), optional :: status
    call check(partongrid_setup_new(self%handle), status)
  end subroutine

  subroutine setup_read(self, file, status)
    class(partongrid_setup), intent(inout) :: self
    character(*), intent(in) :: file
    integer, intent(out), optional :: status
    call check(partongrid_setup_read(c_text(file), self%handle), status)
  end subroutine

  subroutine setup_parse(self, toml, status)
    class(partongrid_setup), intent(inout) :: self
    character(*), intent(in) :: toml
    integer, intent(out), optional :: status
    call check(partongrid_setup_parse(c_text(toml), self%handle), status)
  end subroutine

  !> `kind` is 'pdf' unless it is given.
  subroutine setup_add_convolution(self, particle, kind, polarised, status)
    class(partongrid_setup), intent(in) :: self
    integer, intent(in) :: particle
    character(*), intent(in), optional :: kind
    logical, intent(in), optional :: polarised
    integer, intent(out), optional :: status
    character(:), allocatable :: name
    name = 'pdf'
    if (present(kind)) name = kind
    call check(partongrid_setup_add_convolution(self%handle, particle, c_text(name), &
        flag(polarised)), status)
  end subroutine

  subroutine setup_add_order(self, alphas, alpha, log_xir, log_xif, log_xia, status)
    class(partongrid_setup), intent(in) :: self
    integer, intent(in) :: alphas, alpha
    integer, intent(in), optional :: log_xir, log_xif, log_xia
    integer, intent(out), optional :: status
    call check(partongrid_setup_add_order(self%handle, alphas, alpha, or_zero(log_xir), &
        or_zero(log_xif), or_zero(log_xia)), status)
  end subroutine

  !> pids(convolution, term)
  subroutine setup_add_channel(self, pids, factors, status)
    class(partongrid_setup), intent(in) :: self
    integer, intent(in) :: pids(:, :)
    real(c_double), intent(in), optional :: factors(:)
    integer, intent(out), optional :: status
    integer(c_size_t) :: terms
    terms = size(pids, 2)
    if (present(factors)) terms = size(factors)
    call check(partongrid_setup_add_channel(self%handle, pids, size(pids, kind=c_size_t), &
        factors, terms), status)
  end subroutine

  subroutine setup_add_observable(self, name, unit, edges, status)
    class(partongrid_setup), intent(in) :: self
    character(*), intent(in) :: name, unit
    real(c_double), intent(in) :: edges(:)
    integer, intent(out), optional :: status
    call check(partongrid_setup_add_observable(self%handle, c_text(name), c_text(unit), edges, &
        size(edges, kind=c_size_t)), status)
  end subroutine

  subroutine setup_set_value(self, name, unit, status)
    class(partongrid_setup), intent(in) :: self
    character(*), intent(in) :: name, unit
    integer, intent(out), optional :: status
    call check(partongrid_setup_set_value(self%handle, c_text(name), c_text(unit)), status)
  end subroutine

  subroutine setup_set_axis(self, column, min, max, nodes, order, status)
    class(partongrid_setup), intent(in) :: self
    character(*), intent(in) :: column
    real(c_double), intent(in) :: min, max
    integer, intent(in) :: nodes, order
    integer, intent(out), optional :: status
    call check(partongrid_setup_set_axis(self%handle, c_text(column), min, max, id(nodes), &
        id(order)), status)
  end subroutine

  subroutine setup_set_exact(self, status)
    class(partongrid_setup), intent(in) :: self
    integer, intent(out), optional :: status
    call check(partongrid_setup_set_exact(self%handle), status)
  end subroutine

  subroutine filler_new(self, setup, status)
    class(partongrid_filler), intent(inout) :: self
    type(partongrid_setup), intent(in) :: setup
    integer, intent(out), optional :: status
    call check(partongrid_filler_new(setup%handle, self%handle), status)
  end subroutine

  subroutine filler_sum_with(self, sets, status)
    class(partongrid_filler), intent(in) :: self
    type(partongrid_sets), intent(in) :: sets
    integer, intent(out), optional :: status
    call check(partongrid_filler_sum_with(self%handle, sets%handle), status)
  end subroutine

  subroutine filler_fill(self, order, channel, observables, q2, x, weight, status)
    class(partongrid_filler), intent(in) :: self
    integer, intent(in) :: order, channel
    real(c_double), intent(in) :: observables(:), q2(:), x(:), weight
    integer, intent(out), optional :: status
    call check(partongrid_filler_fill(self%handle, id(order), id(channel), observables, &
        size(observables, kind=c_size_t), q2, size(q2, kind=c_size_t), x, size(x, &
        kind=c_size_t), weight), status)
  end subroutine

  subroutine filler_fill_channels(self, order, observables, q2, x, weights, status)
    class(partongrid_filler), intent(in) :: self
    integer, intent(in) :: order
    real(c_double), intent(in) :: observables(:), q2(:), x(:), weights(:)
    integer, intent(out), optional :: status
    call check(partongrid_filler_fill_channels(self%handle, id(order), observables, &
        size(observables, kind=c_size_t), q2, size(q2, kind=c_size_t), x, size(x, &
        kind=c_size_t), weights, size(weights, kind=c_size_t)), status)
  end subroutine

  subroutine filler_fill_bin(self, order, channel, bin, q2, x, weight, status)
    class(partongrid_filler), intent(in) :: self
    integer, intent(in) :: order, channel, bin
    real(c_double), intent(in) :: q2(:), x(:), weight
    integer, intent(out), optional :: status
    call check(partongrid_filler_fill_bin(self%handle, id(order), id(channel), id(bin), q2, &
        size(q2, kind=c_size_t), x, size(x, kind=c_size_t), weight), status)
  end subroutine

  subroutine filler_join(self, other, status)
    class(partongrid_filler), intent(in) :: self
    type(partongrid_filler), intent(in) :: other
    integer, intent(out), optional :: status
    call check(partongrid_filler_join(self%handle, other%handle), status)
  end subroutine

  subroutine filler_finish(self, grid, status)
    class(partongrid_filler), intent(in) :: self
    type(partongrid_grid), intent(inout) :: grid
    integer, intent(out), optional :: status
    call check(partongrid_filler_finish(self%handle, grid%handle), status)
  end subroutine

  subroutine grid_read(self, file, status)
    class(partongrid_grid), intent(inout) :: self
    character(*), intent(in) :: file
    integer, intent(out), optional :: status
    call check(partongrid_grid_read(c_text(file), self%handle), status)
  end subroutine

  subroutine grid_write(self, file, overwrite, status)
    class(partongrid_grid), intent(in) :: self
    character(*), intent(in) :: file
    logical, intent(in), optional :: overwrite
    integer, intent(out), optional :: status
    call check(partongrid_grid_write(self%handle, c_text(file), flag(overwrite)), status)
  end subroutine

  integer(c_size_t) function grid_count(self, what, status)
    class(partongrid_grid), intent(in) :: self
    character(*), intent(in) :: what
    integer, intent(out), optional :: status
    grid_count = 0
    call check(partongrid_grid_count(self%handle, c_text(what), grid_count), status)
  end function

  subroutine grid_bin(self, bin, low, high, norm, status)
    class(partongrid_grid), intent(in) :: self
    integer, intent(in) :: bin
    real(c_double), intent(out) :: low(:), high(:), norm
    integer, intent(out), optional :: status
    call check(partongrid_grid_bin(self%handle, id(bin), low, high, &
        id(min(size(low), size(high))), norm), status)
  end subroutine

  subroutine grid_order(self, order, powers, status)
    class(partongrid_grid), intent(in) :: self
    integer, intent(in) :: order
    integer, intent(out) :: powers(:)
    integer, intent(out), optional :: status
    call check(partongrid_grid_order(self%handle, id(order), powers, size(powers, &
        kind=c_size_t)), status)
  end subroutine

  subroutine grid_channel(self, channel, pids, factors, status)
    class(partongrid_grid), intent(in) :: self
    integer, intent(in) :: channel
    integer, allocatable, intent(out) :: pids(:, :)
    real(c_double), allocatable, intent(out) :: factors(:)
    integer, intent(out), optional :: status
    integer(c_size_t) :: terms
    terms = 0
    call check(partongrid_grid_term_count(self%handle, id(channel), terms), status)
    allocate (pids(self%count('convolutions', status), terms), factors(terms))
    call check(partongrid_grid_channel(self%handle, id(channel), pids, size(pids, &
        kind=c_size_t), factors, terms), status)
  end subroutine

  subroutine grid_convolution(self, convolution, particle, kind, polarised, status)
    class(partongrid_grid), intent(in) :: self
    integer, intent(in) :: convolution
    integer, intent(out) :: particle
    character(:), allocatable, intent(out) :: kind
    logical, intent(out) :: polarised
    integer, intent(out), optional :: status
    type(c_ptr) :: name
    logical(c_bool) :: found
    name = c_null_ptr
    found = .false.
    call check(partongrid_grid_convolution(self%handle, id(convolution), particle, name, found), &
        status)
    kind = ''
    if (c_associated(name)) kind = fortran_text(name)
    polarised = found
  end subroutine

  !> `text` is left unallocated if there is no such key.
  subroutine grid_key(self, key, text, status)
    class(partongrid_grid), intent(in) :: self
    character(*), intent(in) :: key
    character(:), allocatable, intent(out) :: text
    integer, intent(out), optional :: status
    type(c_ptr) :: found
    call check(partongrid_grid_key(self%handle, c_text(key), found), status)
    if (present(status)) then
      if (status /= 0) return
    end if
    if (c_associated(found)) text = fortran_text(found)
  end subroutine

  subroutine grid_set_key(self, key, text, status)
    class(partongrid_grid), intent(in) :: self
    character(*), intent(in) :: key, text
    integer, intent(out), optional :: status
    call check(partongrid_grid_set_key(self%handle, c_text(key), c_text(text)), status)
  end subroutine

  subroutine grid_set_reference(self, values, errors, pdf, status)
    class(partongrid_grid), intent(in) :: self
    real(c_double), intent(in) :: values(:), errors(:)
    character(*), intent(in), optional :: pdf
    integer, intent(out), optional :: status
    integer(c_size_t) :: count
    ! No grid has no bins, so arrays of two lengths are refused.
    count = merge(size(values), 0, size(values) == size(errors))
    if (present(pdf)) then
      call check(partongrid_grid_set_reference(self%handle, values, errors, count, c_text(pdf)), &
          status)
    else
      call check(partongrid_grid_set_reference(self%handle, values, errors, count), status)
    end if
  end subroutine

  !> Becomes the sum, or the average, of `grids`.
  subroutine grid_merge(self, grids, weights, average, status)
    class(partongrid_grid), intent(inout) :: self
    type(partongrid_grid), intent(in) :: grids(:)
    real(c_double), intent(in), optional :: weights(:)
    logical, intent(in), optional :: average
    integer, intent(out), optional :: status
    type(c_ptr) :: handles(size(grids)), merged
    integer(c_size_t) :: count
    handles = grids%handle
    count = size(grids)
    if (present(weights)) count = merge(size(grids), 0, size(weights) == size(grids))
    call check(partongrid_grid_merge(handles, weights, count, flag(average), merged), status)
    if (.not. c_associated(merged)) return
    self%handle = merged
  end subroutine

  subroutine grid_scale(self, factor, status)
    class(partongrid_grid), intent(in) :: self
    real(c_double), intent(in) :: factor
    integer, intent(out), optional :: status
    call check(partongrid_grid_scale(self%handle, factor), status)
  end subroutine

  subroutine grid_scale_bins(self, factors, status)
    class(partongrid_grid), intent(in) :: self
    real(c_double), intent(in) :: factors(:)
    integer, intent(out), optional :: status
    call check(partongrid_grid_scale_bins(self%handle, factors, size(factors, kind=c_size_t)), &
        status)
  end subroutine

  subroutine grid_scale_orders(self, orders, factor, status)
    class(partongrid_grid), intent(in) :: self
    integer, intent(in) :: orders(:)
    real(c_double), intent(in) :: factor
    integer, intent(out), optional :: status
    call check(partongrid_grid_scale_orders(self%handle, id(orders), size(orders, &
        kind=c_size_t), factor), status)
  end subroutine

  subroutine grid_shrink(self, status)
    class(partongrid_grid), intent(in) :: self
    integer, intent(out), optional :: status
    call check(partongrid_grid_shrink(self%handle), status)
  end subroutine

  subroutine grid_fold_beams(self, status)
    class(partongrid_grid), intent(in) :: self
    integer, intent(out), optional :: status
    call check(partongrid_grid_fold_beams(self%handle), status)
  end subroutine

  subroutine grid_convolve(self, sets, values, options, status)
    class(partongrid_grid), intent(in) :: self
    type(partongrid_sets), intent(in) :: sets
    real(c_double), intent(out) :: values(:)
    type(partongrid_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    call check(partongrid_grid_convolve(self%handle, sets%handle, handle_of(options), values, &
        size(values, kind=c_size_t)), status)
  end subroutine

  subroutine grid_convolve_functions(self, functions, values, alphas, options, status)
    class(partongrid_grid), intent(in) :: self
    type(partongrid_function), intent(in), target :: functions(:)
    real(c_double), intent(out) :: values(:)
    procedure(partongrid_alphas), optional :: alphas
    type(partongrid_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    type(c_function) :: all(size(functions))
    type(coupling), target :: own
    type(c_funptr) :: of_alphas
    integer :: at, first
    do at = 1, size(functions)
      ! A procedure that stands twice must be seen to be one function.
      do first = 1, at - 1
        if (associated(functions(first)%xfx, functions(at)%xfx)) exit
      end do
      all(at) = c_function(functions(at)%particle, c_funloc(call_xfx), c_loc(functions(first)))
      if (.not. associated(functions(at)%xfx)) all(at)%xfx = c_null_funptr
    end do
    of_alphas = c_null_funptr
    if (present(alphas)) then
      own%alphas => alphas
      of_alphas = c_funloc(call_alphas)
    end if
    call check(partongrid_grid_convolve_functions(self%handle, all, size(all, kind=c_size_t), &
        of_alphas, c_loc(own), handle_of(options), values, size(values, kind=c_size_t)), status)
  end subroutine

  subroutine grid_uncertainties(self, sets, central, minus, plus, cl, options, status)
    class(partongrid_grid), intent(in) :: self
    type(partongrid_sets), intent(in) :: sets
    real(c_double), intent(out) :: central(:), minus(:), plus(:)
    real(c_double), intent(in), optional :: cl
    type(partongrid_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    real(c_double) :: percent
    percent = 0
    if (present(cl)) percent = cl
    call check(partongrid_grid_uncertainties(self%handle, sets%handle, handle_of(options), &
        percent, central, minus, plus, id(min(size(central), size(minus), size(plus)))), &
        status)
  end subroutine

  subroutine sets_open(self, name, status)
    class(partongrid_sets), intent(inout) :: self
    character(*), intent(in) :: name
    integer, intent(out), optional :: status
    call check(partongrid_sets_open(c_text(name), self%handle), status)
  end subroutine

  subroutine sets_xfx(self, position, pid, x, q2, found, status)
    class(partongrid_sets), intent(in) :: self
    integer, intent(in) :: position, pid
    real(c_double), intent(in) :: x, q2
    real(c_double), intent(out) :: found
    integer, intent(out), optional :: status
    call check(partongrid_sets_xfx(self%handle, id(position), pid, x, q2, found), status)
  end subroutine

  subroutine sets_alphas(self, q2, found, status)
    class(partongrid_sets), intent(in) :: self
    real(c_double), intent(in) :: q2
    real(c_double), intent(out) :: found
    integer, intent(out), optional :: status
    call check(partongrid_sets_alphas(self%handle, q2, found), status)
  end subroutine

  subroutine options_new(self, status)
    class(partongrid_options), intent(inout) :: self
    integer, intent(out), optional :: status
    call check(partongrid_options_new(self%handle), status)
  end subroutine

  !> factors(1:3, choice)
  subroutine options_set_scale_factors(self, factors, status)
    class(partongrid_options), intent(in) :: self
    real(c_double), intent(in) :: factors(:, :)
    integer, intent(out), optional :: status
    call check(partongrid_options_set_scale_factors(self%handle, factors, &
        id(merge(size(factors), min(size(factors, 1), 2), size(factors, 1) == 3))), status)
  end subroutine

  subroutine options_set_integrated(self, integrated, status)
    class(partongrid_options), intent(in) :: self
    logical, intent(in) :: integrated
    integer, intent(out), optional :: status
    call check(partongrid_options_set_integrated(self%handle, flag(integrated)), status)
  end subroutine

  subroutine options_set_force_positive(self, force_positive, status)
    class(partongrid_options), intent(in) :: self
    logical, intent(in) :: force_positive
    integer, intent(out), optional :: status
    call check(partongrid_options_set_force_positive(self%handle, flag(force_positive)), status)
  end subroutine

  subroutine options_set_out_of_range(self, choice, status)
    class(partongrid_options), intent(in) :: self
    character(*), intent(in) :: choice
    integer, intent(out), optional :: status
    call check(partongrid_options_set_out_of_range(self%handle, c_text(choice)), status)
  end subroutine

  subroutine options_set_orders(self, orders, status)
    class(partongrid_options), intent(in) :: self
    character(*), intent(in) :: orders
    integer, intent(out), optional :: status
    call check(partongrid_options_set_orders(self%handle, c_text(orders)), status)
  end subroutine

  subroutine options_set_corrections(self, corrections, status)
    class(partongrid_options), intent(in) :: self
    character(*), intent(in) :: corrections
    integer, intent(out), optional :: status
    call check(partongrid_options_set_corrections(self%handle, c_text(corrections)), status)
  end subroutine

  subroutine options_set_bins(self, bins, status)
    class(partongrid_options), intent(in) :: self
    integer, intent(in) :: bins(:)
    integer, intent(out), optional :: status
    call check(partongrid_options_set_bins(self%handle, id(bins), size(bins, kind=c_size_t)), &
        status)
  end subroutine

  subroutine options_set_channels(self, channels, status)
    class(partongrid_options), intent(in) :: self
    integer, intent(in) :: channels(:)
    integer, intent(out), optional :: status
    call check(partongrid_options_set_channels(self%handle, id(channels), size(channels, &
        kind=c_size_t)), status)
  end subroutine

  subroutine setup_delete(self)
    class(partongrid_setup), intent(inout) :: self
    call partongrid_setup_delete(self%handle)
    self%handle = c_null_ptr
  end subroutine

  subroutine filler_delete(self)
    class(partongrid_filler), intent(inout) :: self
    call partongrid_filler_delete(self%handle)
    self%handle = c_null_ptr
  end subroutine

  subroutine grid_delete(self)
    class(partongrid_grid), intent(inout) :: self
    call partongrid_grid_delete(self%handle)
    self%handle = c_null_ptr
  end subroutine

  subroutine sets_delete(self)
    class(partongrid_sets), intent(inout) :: self
    call partongrid_sets_delete(self%handle)
    self%handle = c_null_ptr
  end subroutine

  subroutine options_delete(self)
    class(partongrid_options), intent(inout) :: self
    call partongrid_options_delete(self%handle)
    self%handle = c_null_ptr
  end subroutine

  subroutine check(found, status)
    integer(c_int), intent(in) :: found
    integer, intent(out), optional :: status
    character(:), allocatable :: lines
    if (strlen(partongrid_warnings()) > 0) then
      lines = fortran_text(partongrid_warnings())
      write (error_unit, '(2a)') 'partongrid: warning: ', lines(:len(lines) - 1)
    end if
    if (present(status)) then
      status = found
    else if (found /= partongrid_ok) then
      write (error_unit, '(2a)') 'partongrid: error: ', partongrid_error()
      stop 1, quiet=.true.
    end if
  end subroutine

  real(c_double) function call_xfx(pid, x, q2, state) bind(c, name='')
    integer(c_int32_t), value :: pid
    real(c_double), value :: x, q2
    type(c_ptr), value :: state
    type(partongrid_function), pointer :: own
    call c_f_pointer(state, own)
    call_xfx = own%xfx(pid, x, q2)
  end function

  real(c_double) function call_alphas(q2, state) bind(c, name='')
    real(c_double), value :: q2
    type(c_ptr), value :: state
    type(coupling), pointer :: own
    call c_f_pointer(state, own)
    call_alphas = own%alphas(q2)
  end function

  function c_text(text)
    character(*), intent(in) :: text
    character(len_trim(text) + 1, c_char) :: c_text
    c_text = trim(text)//c_null_char
  end function

  function fortran_text(pointer) result(text)
    type(c_ptr), intent(in) :: pointer
    character(:), allocatable :: text
    character(kind=c_char), pointer :: bytes(:)
    call c_f_pointer(pointer, bytes, [strlen(pointer)])
    allocate (character(size(bytes)) :: text)
    if (size(bytes) > 0) text = transfer(bytes, text)
  end function

  elemental integer(c_size_t) function id(number)
    integer, intent(in) :: number
    id = number
  end function

  logical(c_bool) function flag(given)
    logical, intent(in), optional :: given
    flag = .false.
    if (present(given)) flag = given
  end function

  integer function or_zero(given)
    integer, intent(in), optional :: given
    or_zero = 0
    if (present(given)) or_zero = given
  end function

  type(c_ptr) function handle_of(options)
    type(partongrid_options), intent(in), optional :: options
    handle_of = c_null_ptr
    if (present(options)) handle_of = options%handle
  end function
end module

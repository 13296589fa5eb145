! Every procedure of the Fortran module, with values from closed forms:  native SET
module toy
  implicit none
contains
  double precision function xfx(pid, x, q2)
    integer, intent(in) :: pid
    double precision, intent(in) :: x, q2
    xfx = merge(2 * x, x, pid > 0 .and. q2 > 0)
  end function

  double precision function alphas(q2)
    double precision, intent(in) :: q2
    alphas = 10 / q2
  end function

  subroutine holds(label, condition)
    character(*), intent(in) :: label
    logical, intent(in) :: condition
    if (.not. condition) error stop label
  end subroutine

  logical function close(found, expected)
    double precision, intent(in) :: found(:), expected(:)
    close = all(abs(found - expected) <= 1d-12 * abs(expected))
  end function
end module

program native
  use partongrid
  use toy
  implicit none
  type(partongrid_setup) :: setup
  type(partongrid_filler) :: filler
  type(partongrid_grid) :: grids(2), grid
  type(partongrid_sets) :: sets
  type(partongrid_options) :: options
  type(partongrid_function) :: proton
  double precision :: values(2), low(1), high(1), norm, minus(2), plus(2), q2(1) = 100, x(2) = [.1d0, .2d0]
  double precision, allocatable :: factors(:)
  integer, allocatable :: pids(:, :)
  integer :: status, powers(5), particle
  logical :: polarised
  character(:), allocatable :: of_kind
  character(:), allocatable :: text
  character(4096) :: name

  call partongrid_set_threads(2)
  call setup%read('none.toml', status)
  call holds('read', status == partongrid_error_input .and. index(partongrid_error(), 'none.toml') > 0)
  call setup%parse('orders = 1', status)
  call holds('parse', status == partongrid_error_input)
  call setup%new()
  call setup%add_convolution(2212)
  call setup%add_convolution(2212, kind='pdf', polarised=.false.)
  call setup%add_order(0, 2)
  call setup%add_order(1, 2, log_xif=1)
  call setup%add_channel(reshape([2, -2, 21, 21], [2, 2]), [1d0, 3d0])
  call setup%add_channel(reshape([1, 1], [2, 1]))
  call setup%add_channel(reshape([1, 1], [2, 1]), [1d0, 2d0], status)
  call holds('factors', status == partongrid_error_argument)
  call setup%add_observable('y', '', [0d0, 2d0, 3d0])
  call setup%set_value('dsig/dy', 'pb')
  call setup%set_axis('x', 1d-3, 1d0, 20, 3)
  call setup%set_exact()
  call filler%new(setup)
  call filler%fill(0, 0, [1d0], q2, x, .5d0)
  call filler%fill_channels(1, [1d0], q2, x, [0d0, 5d0])
  call filler%fill_bin(0, 1, 1, q2, x, 1.5d0)
  call filler%fill(-1, 0, [1d0], q2, x, 1d0, status)
  call holds('negative', status == partongrid_error_argument)
  call filler%join(filler)
  call filler%finish(grids(1))
  call grids(1)%set_key('doi', '10.1/x   ')
  call grids(1)%write('a.pgrid', overwrite=.true.)
  call grid%read('a.pgrid')
  grids(2) = grid
  call grid%read('a.pgrid')
  call grid%delete()

  call grids(2)%key('doi', text)
  call holds('key', text == '10.1/x' .and. len(text) == 6)
  call grids(2)%key('none', text)
  call holds('no key', .not. allocated(text))
  call holds('count', grids(2)%count('channels') == 2)
  call grids(2)%bin(1, low, high, norm)
  call holds('bin', close([low, high, norm], [2d0, 3d0, 1d0]))
  call grids(2)%order(1, powers)
  call holds('order', all(powers == [1, 2, 0, 1, 0]))
  call grids(2)%channel(0, pids, factors)
  call holds('channel', all(pids(:, 1) == [2, -2]) .and. close(factors, [1d0, 3d0]))
  call grids(2)%convolution(1, particle, of_kind, polarised)
  call holds('convolution', particle == 2212 .and. of_kind == 'pdf' .and. .not. polarised)

  proton%xfx => xfx
  call grids(2)%convolve_functions([proton], values, alphas)
  call holds('values', close(values, [7d0, 12d0]))
  call options%new()
  call options%set_scale_factors(reshape([1d0, 2d0, 1d0], [3, 1]))
  call options%set_integrated(.true.)
  call options%set_force_positive(.true.)
  call options%set_out_of_range('zero')
  call options%set_orders('nlo')
  call options%set_corrections('none')
  call options%set_channels([1])
  call options%set_bins([0])
  call grids(2)%convolve_functions([proton], values(:1), alphas, options)
  call holds('options', close(values(:1), [4 * log(4d0)]))

  call grids(2)%scale(2d0)
  call grids(2)%scale_bins([1d0, 2d0])
  call grid%merge(grids, [1d0], status=status)
  call holds('weights', status == partongrid_error_argument)
  call grid%merge(grids, [1d0, 3d0], average=.true.)
  call grid%scale_orders([0], 4d0)
  call grid%fold_beams()
  call grid%shrink()
  call grid%convolve_functions([proton, proton], values, alphas)
  call holds('merged', close(values, [49d0, 156d0]))

  call get_command_argument(1, name)
  call sets%open(name)
  call sets%xfx(0, 21, 1d-6, 2.25d0, values(1))
  call sets%alphas(100d0, values(2))
  call holds('knots of the set', close(values, [7.24971d0, 0.173084d0]))
  call grid%set_reference(values, [1d0], status=status)
  call holds('errors', status == partongrid_error_argument)
  call grid%set_reference(values, values)
  call grid%set_reference(values, values, 'ToyProton')
  call grid%convolve(sets, values)
  call grid%uncertainties(sets, values, minus, plus, cl=90d0)
  call holds('uncertainties', all(minus > 0 .and. plus > 0))
  call filler%delete()
  call setup%parse('convolutions = [{ particle = 2212 }]' // new_line('a') // 'orders = ["a1"]' // new_line('a') // &
      'channels = ["(21)"]' // new_line('a') // 'observables = [{ edges = [0, 1] }]')
  call filler%new(setup)
  call filler%sum_with(sets)
  call filler%fill_bin(0, 0, 0, [1d4], [.5d0], 1d0)
  call filler%sum_with(sets, status)
  call holds('too late for the sets', status == partongrid_error_argument)
  call grid%delete()
  print '(a)', 'done'
  call grid%scale(2d0)
end program

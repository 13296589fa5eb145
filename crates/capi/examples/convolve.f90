! Predicts each bin of a grid at three scales:  convolve GRID SET
program convolve
  use partongrid
  implicit none
  type(partongrid_grid) :: grid
  type(partongrid_sets) :: sets
  type(partongrid_options) :: options
  character(4096) :: file, name
  double precision, allocatable :: values(:)
  integer :: bin, bins

  call get_command_argument(1, file)
  call get_command_argument(2, name)
  call grid%read(file)
  call sets%open(name)
  call options%new()
  call options%set_scale_factors(reshape([1d0, 1d0, 1d0, 2d0, 2d0, 1d0, .5d0, .5d0, 1d0], [3, 3]))

  bins = int(grid%count('bins'))
  allocate (values(3 * bins))
  call grid%convolve(sets, values, options)
  print '(a)', 'value,doubled,halved'
  do bin = 1, bins
    print '(es0.17, 2(",", es0.17))', values(bin::bins)
  end do

  call options%delete()
  call sets%delete()
  call grid%delete()
end program

c     A fixed-order analysis for MadGraph5_aMC@NLO: the mass and the
c     rapidity of an electron pair. Each histogram becomes a grid.

      subroutine analysis_begin(count, names)
      implicit none
      integer count
      character*(*) names(*)
c     Without this, the histograms weight the iterations of the
c     integration differently from the grids, and the two disagree.
      call set_error_estimation(1)
      call HwU_inithist(count, names)
c     gridtool takes the name and the unit from a title like these.
      call HwU_book(1, 'Mll [GeV]', 12, 60d0, 120d0)
      call HwU_book(2, 'yll []', 6, 0d0, 2.4d0)
      end

      subroutine analysis_fill(p, status, ids, weights, body)
      implicit none
      include 'nexternal.inc'
      double precision p(0:4, nexternal), weights(*), pair(0:3)
      integer status(nexternal), ids(nexternal), body, i
      pair = 0d0
      do i = nincoming + 1, nexternal
        if (abs(ids(i)) == 11) pair = pair + p(0:3, i)
      end do
      call HwU_fill(1, sqrt(pair(0)**2 - sum(pair(1:3)**2)), weights)
      call HwU_fill(2, abs(atanh(pair(3) / pair(0))), weights)
      end

      subroutine analysis_end(unused)
      implicit none
      double precision unused
      call HwU_write_file
      end

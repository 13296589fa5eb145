//! The Cholesky factorisation, in blocks, so that nearly all its work is matrix products.

use ndarray::linalg::general_mat_mul;
use ndarray::{ArrayView2, ArrayViewMut2, Axis, s};
use rayon::prelude::*;

const BLOCK: usize = 256;
/// So few columns are factorised element by element.
const NARROW: usize = 16;
/// The rows of one task. They are fixed, so that the number of threads changes no digit.
const ROWS: usize = 1280;

/// Adds `sign · left · rightᵀ` to `sum`.
pub(crate) fn add_product(
    mut sum: ArrayViewMut2<'_, f64>,
    sign: f64,
    left: ArrayView2<'_, f64>,
    right: ArrayView2<'_, f64>,
) {
    let tasks: Vec<_> =
        sum.axis_chunks_iter_mut(Axis(0), ROWS).zip(left.axis_chunks_iter(Axis(0), ROWS)).collect();
    tasks
        .into_par_iter()
        .for_each(|(mut sum, left)| general_mat_mul(sign, &left, &right.t(), 1.0, &mut sum));
}

/// Replaces the lower triangle of a symmetric matrix by L, where the matrix is L·Lᵀ. A further row r
/// below the square becomes L⁻¹r. Says whether every pivot was above `floor`.
pub(crate) fn factorise(matrix: ArrayViewMut2<'_, f64>, floor: f64) -> bool {
    in_blocks(matrix, BLOCK, floor)
}

fn in_blocks(mut matrix: ArrayViewMut2<'_, f64>, width: usize, floor: f64) -> bool {
    (0..matrix.ncols()).step_by(width).all(|start| {
        let count = width.min(matrix.ncols() - start);
        let (done, mut panel) =
            matrix.slice_mut(s![start.., ..start + count]).split_at(Axis(1), start);
        add_product(panel.view_mut(), -1.0, done.view(), done.slice(s![..count, ..]));
        if count <= NARROW { narrow(panel, floor) } else { in_blocks(panel, width / 4, floor) }
    })
}

fn narrow(mut panel: ArrayViewMut2<'_, f64>, floor: f64) -> bool {
    let (count, mut top) = (panel.ncols(), [[0.0; NARROW]; NARROW]);
    for (at, mut row) in panel.rows_mut().into_iter().enumerate() {
        let mut own = [0.0; NARROW];
        for column in 0..count.min(at + 1) {
            let other = if column == at { &own } else { &top[column] };
            let rest =
                row[column] - own[..column].iter().zip(other).map(|(a, b)| a * b).sum::<f64>();
            if column == at && (rest <= floor || rest.is_nan()) {
                return false;
            }
            own[column] = if column == at { rest.sqrt() } else { rest / top[column][column] };
            row[column] = own[column];
        }
        if at < count {
            top[at] = own;
        }
    }
    true
}

#[cfg(test)]
mod tests {
    use ndarray::Array2;

    /// The matrix min(i, j) + 1 has the factor whose lower triangle is all ones, so L⁻¹r has the
    /// differences of r.
    #[test]
    fn factorises_a_matrix_of_several_blocks() {
        let count = 601;
        let element =
            |(a, b): (usize, usize)| if a == count { (b + 1).pow(2) } else { a.min(b) + 1 } as f64;
        let mut matrix = Array2::from_shape_fn((count + 1, count), element);
        assert!(super::factorise(matrix.view_mut(), 0.0));
        for ((a, b), &own) in matrix.indexed_iter().filter(|((a, b), _)| a >= b) {
            assert_eq!(own, if a == count { 2.0 * b as f64 + 1.0 } else { 1.0 }, "{a}, {b}");
        }
        let mut singular =
            Array2::from_shape_fn((count, count), |(a, b)| a.min(b).min(500) as f64 + 1.0);
        assert!(!super::factorise(singular.view_mut(), 1e-12));
    }
}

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

/// Replaces the lower triangle of a symmetric matrix by L, where the matrix is L·Lᵀ.
/// Says whether every pivot was above `floor`.
pub(crate) fn factorise(matrix: ArrayViewMut2<'_, f64>, floor: f64) -> bool {
    in_blocks(matrix, BLOCK, floor)
}

/// Multiplies some `columns` by L⁻¹, where L is the lower triangle of a square matrix.
pub(crate) fn solve(lower: ArrayView2<'_, f64>, mut columns: ArrayViewMut2<'_, f64>) {
    let count = lower.nrows();
    if columns.is_empty() {
        return;
    } else if count <= NARROW {
        for at in 0..count {
            let (done, mut rest) = columns.view_mut().split_at(Axis(0), at);
            let mut row = rest.row_mut(0);
            done.rows()
                .into_iter()
                .zip(lower.row(at))
                .for_each(|(other, &factor)| row.scaled_add(-factor, &other));
            row /= lower[[at, at]];
        }
        return;
    }
    let (half, (mut first, mut second)) = (count / 2, columns.split_at(Axis(0), count / 2));
    solve(lower.slice(s![..half, ..half]), first.view_mut());
    general_mat_mul(-1.0, &lower.slice(s![half.., ..half]), &first, 1.0, &mut second);
    solve(lower.slice(s![half.., half..]), second);
}

/// Multiplies some `columns` by the inverse of Lᵀ, which is a lower triangle when it is read backwards.
pub(crate) fn solve_transposed(lower: ArrayView2<'_, f64>, mut columns: ArrayViewMut2<'_, f64>) {
    solve(lower.t().slice(s![..;-1, ..;-1]), columns.slice_mut(s![..;-1, ..]));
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
        let mut matrix = Array2::from_shape_fn((count, count), |(a, b)| a.min(b) as f64 + 1.0);
        assert!(super::factorise(matrix.view_mut(), 0.0));
        assert!(matrix.indexed_iter().all(|((a, b), &own)| a < b || own == 1.0));
        let mut column = Array2::from_shape_fn((count, 1), |(a, _)| (a + 1).pow(2) as f64);
        super::solve(matrix.view(), column.view_mut());
        assert!(column.indexed_iter().all(|((a, _), &own)| own == 2.0 * a as f64 + 1.0));
        super::solve_transposed(matrix.view(), column.view_mut());
        assert!(
            column.indexed_iter().all(|((a, _), &own)| own == if a < 600 { -2.0 } else { 1201.0 })
        );
        let mut singular =
            Array2::from_shape_fn((count, count), |(a, b)| a.min(b).min(500) as f64 + 1.0);
        assert!(!super::factorise(singular.view_mut(), 1e-12));
    }
}

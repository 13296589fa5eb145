//! Finds the runs in columns of entries.

/// Rows are compared this many at a time, so that the marks stay in the fastest cache.
const BLOCK: usize = 512;

/// The first row of each run, and then the number of rows. The rows of a run differ only in the
/// last column of `nodes`, which ascends. The columns all have one length, and the nodes are positive.
pub fn run_bounds(ids: [&[i32]; 3], nodes: &[&[f64]]) -> Vec<usize> {
    crate::simd::vectorised(
        #[inline(always)]
        || find_bounds(ids, nodes),
    )
}

#[inline(always)]
fn find_bounds(ids: [&[i32]; 3], nodes: &[&[f64]]) -> Vec<usize> {
    // On integers, without a branch, so that the loops are vectorised.
    #[inline(always)]
    fn mark<T: Copy>(marks: &mut [u64], column: &[T], breaks: impl Fn(T, T) -> u64) {
        for ((mark, &before), &value) in marks.iter_mut().zip(column).zip(&column[1..]) {
            *mark |= breaks(before, value);
        }
    }

    let length = ids[0].len();
    let (mut bounds, mut found) = (vec![0], [0; BLOCK + 1]);
    for start in (0..length).step_by(BLOCK) {
        let rows = start..length.min(start + BLOCK + 1);
        let mut marks = [0; BLOCK];
        for ids in ids.map(|ids| &ids[rows.clone()]) {
            // Ids seldom change.
            if ids.iter().fold(0, |changed, id| changed | (id ^ ids[0])) != 0 {
                mark(&mut marks, ids, |before, id| u64::from((before ^ id) as u32));
            }
        }
        if let Some((last, others)) = nodes.split_last() {
            for column in others {
                mark(&mut marks, &column[rows.clone()], |before, node| {
                    before.to_bits() ^ node.to_bits()
                });
            }
            // The bits of positive numbers ascend as they do.
            mark(&mut marks, &last[rows], |before, x| {
                x.to_bits().wrapping_sub(before.to_bits() + 1) >> 63
            });
        }
        let mut count = 0;
        for (row, &mark) in (start + 1..).zip(&marks) {
            found[count] = row;
            count += usize::from(mark != 0);
        }
        bounds.extend_from_slice(&found[..count]);
    }
    bounds.extend(Some(length).filter(|&rows| rows > 0));
    bounds
}

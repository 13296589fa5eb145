//! Tests of whole columns. They have no early exit, so that they are vectorised.

use partongrid_support::vectorised;

/// Whether every value is above `above` and at most `at_most`.
pub fn all_within(values: &[f64], above: f64, at_most: f64) -> bool {
    let is_fault = |value: f64| u64::from(!((value > above) & (value <= at_most)));
    vectorised(
        #[inline(always)]
        || values.iter().fold(0, |faults, &value| faults | is_fault(value)) == 0,
    )
}

/// Whether every id is at least 0 and below `count`.
pub fn all_below(ids: &[i32], count: usize) -> bool {
    let largest = vectorised(
        #[inline(always)]
        || ids.iter().fold(0, |largest, &id| largest.max(id as u32)),
    );
    ids.is_empty() || (largest as usize) < count
}

/// The number of values at the start that equal the first.
pub fn count_equal(ids: &[i32]) -> usize {
    let is_same = |some: &[i32]| some.iter().fold(0, |changes, id| changes | (id ^ ids[0])) == 0;
    let blocks = ids.as_chunks::<32>().0.iter().take_while(|block| is_same(&block[..])).count();
    32 * blocks + ids[32 * blocks..].iter().take_while(|&&id| id == ids[0]).count()
}

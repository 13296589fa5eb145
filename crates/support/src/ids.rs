//! Checks the ids of bins, orders and channels that a user gives.

/// Fails, with the message for users, unless a grid with `count` of `what` has this id.
#[inline]
pub fn check_id(what: &str, id: usize, count: usize) -> Result<(), String> {
    if id < count {
        return Ok(());
    }
    // An id that came from C or Fortran may have been negative.
    let id = id.cast_signed();
    Err(format!("there is no {what} {id}: the grid has {count}, numbered from 0"))
}

/// Whether each of `count` ids is among `ids`, which are [checked](check_id).
pub fn id_mask(
    what: &str,
    count: usize,
    ids: impl IntoIterator<Item = usize>,
) -> Result<Vec<bool>, String> {
    let mut mask = vec![false; count];
    for id in ids {
        check_id(what, id, count)?;
        mask[id] = true;
    }
    Ok(mask)
}

//! The archives of eko, and the theory of our own solver.

use partongrid::evolve::{Evolution, Operators, Theory};
use partongrid_testkit::eko::Archive;
use partongrid_testkit::small;

use crate::targets::with_files;

pub(crate) fn eko_seeds() -> Vec<Vec<u8>> {
    vec![Archive::new(&[0.1, 1.0]).with_identity(100.0, 2).tar()]
}

pub(crate) fn eko(bytes: &[u8]) -> bool {
    let mut parts = small::parts(&[2212], &[&[21]]);
    parts.orders[0].alphas = 1;
    let grid = small::grid(parts, &[([0; 3], &[100.0], &[0.1], 1.0)]);
    with_files(&[("a", bytes)], |path| Evolution::new(&grid).apply(&[Operators::open(path)?]))
        .is_ok()
}

pub(crate) fn theory_seeds() -> Vec<Vec<u8>> {
    vec!["evolution_order = 'nlo'\nq0 = 1.65\nalphas_value = 0.118\nmasses = [1.5, 4.9, 172]\nstart_flavours = 3\nsolution = 'truncated'\n".into()]
}

pub(crate) fn theory(bytes: &[u8]) -> bool {
    with_files(&[("a", bytes)], |path| Operators::solve(&Theory::read(path)?)).is_ok()
}

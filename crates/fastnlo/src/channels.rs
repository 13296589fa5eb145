//! The channels that a block names by three flags, in place of listing their partons.

use partongrid_format::Term;

const GLUON: i32 = 21;

/// The PDG id of a parton as a table numbers it, from −6 to 6 with the gluon as 0.
pub(crate) fn pid(parton: i32) -> Option<i32> {
    match parton {
        0 => Some(GLUON),
        -6..=6 => Some(parton),
        _ => None,
    }
}

/// The pairs of partons up to the flavour `heaviest` for which `rule` holds. The rule sees the gluon as 0.
fn pairs(heaviest: i32, rule: impl Fn(i32, i32) -> bool) -> Vec<Term> {
    let all = (-heaviest..=heaviest).flat_map(|a| (-heaviest..=heaviest).map(move |b| [a, b]));
    let terms = Vec::from_iter(
        all.filter(|&[a, b]| rule(a, b)).map(|own| Term::new(1.0, own.into_iter().filter_map(pid))),
    );
    // A channel without partons keeps its place.
    if terms.is_empty() { vec![Term::new(0.0, [GLUON; 2])] } else { terms }
}

/// The `count` channels of a block with these flags, or `None` if they are of no known kind.
pub(crate) fn built_in(flags: [i32; 3], count: usize) -> Option<Vec<Vec<Term>>> {
    let gluons = |a, b| a == 0 && b == 0;
    let annihilation = |a: i32, b: i32| a != 0 && a == -b;
    let identical = |a: i32, b: i32| a != 0 && a == b;
    let like_signs = |a: i32, b: i32| a * b > 0 && a != b;
    let unlike_signs = |a: i32, b: i32| a * b < 0 && a != -b;
    let channels = match flags {
        [2, 1, _] if (1..=3).contains(&count) => {
            let quarks = || (-6..=6).filter(|&quark| quark != 0);
            let charge2 = |quark: i32| if quark % 2 == 0 { 4.0 / 9.0 } else { 1.0 / 9.0 };
            let mut all = vec![
                quarks().map(|quark| Term::new(charge2(quark), [quark])).collect(),
                vec![Term::new(1.0, [GLUON])],
                quarks().map(|quark| Term::new(1.0, [quark])).collect(),
            ];
            all.truncate(count);
            all
        }
        // Jets.
        [3, 1, 1 | 2] => {
            let mut all = vec![
                pairs(6, gluons),
                pairs(6, like_signs),
                pairs(6, identical),
                pairs(6, annihilation),
                pairs(6, unlike_signs),
            ];
            if count == 6 {
                all.push(pairs(6, |a, b| (a == 0) != (b == 0)));
            } else {
                all.extend([pairs(6, |a, b| a != 0 && b == 0), pairs(6, |a, b| a == 0 && b != 0)]);
            }
            all
        }
        // Threshold corrections to jets, by partonic process. The toolkit gives the two with a quark and a
        // gluon no luminosity.
        [3, 1, 3] => vec![
            pairs(5, like_signs),
            pairs(5, annihilation),
            pairs(5, annihilation),
            pairs(5, identical),
            pairs(5, annihilation),
            pairs(5, |_, _| false),
            pairs(5, |_, _| false),
            pairs(5, gluons),
            pairs(5, gluons),
            pairs(5, unlike_signs),
        ],
        // Top pairs, with the two channels once or twice.
        [3, 2, times @ (0 | 1)] => {
            (0..=times).flat_map(|_| [pairs(6, gluons), pairs(6, annihilation)]).collect()
        }
        // Every pair of partons, without or with the top quark.
        [3, all @ (121 | 169), _] => {
            let heaviest = if all == 121 { 5 } else { 6 };
            pairs(heaviest, |_, _| true).into_iter().map(|term| vec![term]).collect()
        }
        _ => return None,
    };
    Some(channels).filter(|all| all.len() == count)
}

//! What the name of a quantity says of it.

use crate::notation::{pattern, plain, with_braces};
use crate::units::{self, Unit};

/// The first argument of a TeX command, and what follows it.
fn argument(text: &str) -> (&str, &str) {
    let (text, mut depth) = (text.trim_start(), 0_usize);
    for (at, own) in text.char_indices() {
        depth = (depth + usize::from(own == '{')).saturating_sub(usize::from(own == '}'));
        if depth == 0 {
            return text.split_at(at + own.len_utf8());
        }
    }
    (text, "")
}

/// With `A/B` for a fraction, `σ` for a cross section, and without the sub- and superscripts in
/// braces that are only labels.
fn formula(name: &str) -> String {
    let mut text = with_braces(name).replace("sigma", "σ").replace("sig", "σ");
    while let Some(at) = pattern!(r"frac\s*[{{1]").find(&text).map(|found| found.start()) {
        let (above, rest) = argument(&text[at + "frac".len()..]);
        let (below, rest) = argument(rest);
        text = format!("{} {above}/{below} {rest}", &text[..at]);
    }
    let mut text = pattern!(r"\^\{{\s*(-?\d)\s*\}}").replace_all(&text, "^$1").into_owned();
    while let Some(at) = pattern!(r"[_^]\{{").find(&text).map(|found| found.start()) {
        text = format!("{}{}", &text[..at], argument(&text[at + 1..]).1);
    }
    text.replace(['{', '}'], "")
}

fn squeezed(text: &str) -> String {
    text.replace("abs", "").replace(['|', '_', ' ', '(', ')', '^'], "")
}

/// What stands in square brackets, or in round ones after a blank.
pub(crate) fn remarks(name: &str) -> Vec<String> {
    let name = plain(name);
    let found = pattern!(r"\[([^\]]*)\]|\s\((.*)\)\s*$").captures_iter(&name);
    found.filter_map(|own| Some(own.get(1).or(own.get(2))?.as_str().to_owned())).collect()
}

fn is_unit(text: &str) -> bool {
    text.contains(char::is_alphabetic) && Unit::parse(text).is_some()
}

/// The unit in a name such as `pT [GeV]`.
pub(crate) fn unit_in(name: &str) -> Option<String> {
    let name = plain(name);
    remarks(&name).pop().filter(|own| is_unit(own) && name.trim_end().ends_with([']', ')']))
}

/// Whether a name has the form `1/σ …` or `1/N …`.
pub(crate) fn says_normalised(name: &str) -> bool {
    pattern!(r"^[( ]*(1\s*/[( ]*[σn]|σ(_\w+)?\^\(?-1)|(^\s*|[(\[])normali[sz]ed([)\]]| cross)|/d.*/\s*σ(_\w+)?\s*$")
        .is_match(&formula(name))
}

/// Whether a name is `dσ/d…`, alone or after `1/σ`, by just these variables, and nothing more.
pub(crate) fn is_derivative_by(name: &str, variables: &[&str]) -> bool {
    const TOTAL: &str = r"[σn](?:_\w+)?(?:\([^()]*\))?";
    let is_harmless = |remark: &String| {
        is_unit(remark)
            || !pattern!(r"\b(per|over)\b|ratio|times|divid|arb|norm|[/*]").is_match(remark)
            || says_factor(remark, "")
    };
    let without_remarks = |name: &str| {
        pattern!(r"\[[^\]]*\]|([^/ ])\s+\(.*\)\s*$").replace_all(&formula(name), "$1").into_owned()
    };
    let text = without_remarks(name);
    // A factor is asked for by itself, and `± stat ± sys` says nothing of the values.
    let text = pattern!(r"\s(pm|±)\s.*").replace(&text, "");
    let text = pattern!(r"\s[*x]\s*[\d.]+(\^[-+]?\d+)?\s*$").replace(&text, "");
    let form = pattern!(
        r"^[( ]*(?:(?:1\s*/[( ]*{TOTAL}|{TOTAL}\^\(?-1)[)*( ]*)?d\s*\^?([23]?)\s*\(?{TOTAL}\)?\s*/(.*)$"
    );
    let Some(found) = form.captures(&text) else { return false };
    let variables: Vec<String> = variables.iter().map(|own| without_remarks(own)).collect();
    found[1].parse().unwrap_or(1) == variables.len()
        && signs_agree(name, &variables)
        && remarks(name).iter().all(is_harmless)
        && are_differentials(&found[2], &variables)
}

/// Values per y in bins of |y| are half those per |y|. Only normalised ones show which they are.
pub(crate) fn signs_agree(name: &str, variables: &[impl AsRef<str>]) -> bool {
    let is_absolute = |text: &str| {
        let text = formula(text);
        pattern!(r"\||abs").is_match(
            text.split(['[']).next().unwrap_or_default().split(" (").next().unwrap_or_default(),
        )
    };
    says_normalised(name)
        || differentials(name) == 0
        || is_absolute(name) == variables.iter().any(|own| is_absolute(own.as_ref()))
}

/// Whether `by` has one differential for each variable, and not that of a logarithm or a square.
fn are_differentials(by: &str, variables: &[String]) -> bool {
    let whole = squeezed(by);
    let remove = |rest: String, own: &String| {
        let (before, after) = rest.split_once(&format!("d{}", squeezed(own)))?;
        Some(format!("{before}{after}"))
    };
    if variables
        .iter()
        .try_fold(whole.clone(), remove)
        .is_some_and(|rest| rest.chars().all(|own| own == '/'))
    {
        return true;
    }

    // The name spells a variable in another way than the table's heading does.
    let by = without_words(by);
    let by = pattern!(r"([^d?/ (])\([^()]*\)").replace_all(&by, "$1");
    let by = pattern!(r"\b(d|dlog\S*|dln)\s+").replace_all(&by, "$1").replace(['(', ')'], "");
    let mut pieces = by.split([' ', '/']).filter(|piece| !piece.is_empty());
    let has_mark = |mark: &str| {
        whole.contains(mark) == variables.iter().any(|own| squeezed(own).contains(mark))
    };
    let is_named = |own: &String| {
        let mut initials = own.split(' ').filter_map(|word| squeezed(word).chars().next());
        own.is_empty() || initials.any(|first| whole.contains(&format!("d{first}")))
    };
    by.matches('d').count() == variables.len()
        && pieces.all(|piece| piece.starts_with('d') && !piece.trim_end_matches('*').contains('*'))
        && ["log", "ln", "2"].into_iter().all(has_mark)
        && variables.iter().all(is_named)
}

/// Whether a text says that numbers are in per cent, as `[%]` does and `0-10%` does not.
pub(crate) fn says_percent(text: &str) -> bool {
    pattern!(r"(^|[^\d\s])\s*%|per ?cent|(^|[^a-z])pct\b").is_match(&plain(text))
}

/// Whether the label of an error says that it is in per cent. In `sys2%` the digit belongs to the
/// name. In `lumi 2%` it states the size, so the error is in per cent if it is that very `number`.
pub(crate) fn label_says_percent(label: &str, numbers: [f64; 2]) -> bool {
    let text = plain(label);
    let stated = pattern!(r"([\d.]+)\s*%").captures(&text).and_then(|own| own[1].parse().ok());
    says_percent(label)
        || pattern!(r"[a-z_]\d+\s*%|(stat|sys|syst|err|unc)_?(pct|perc)|(^|[^a-z])perc\b")
            .is_match(&text)
        || stated.is_some_and(|stated: f64| numbers.map(f64::abs).contains(&stated))
}

/// Whether a text says that numbers were multiplied by something.
pub(crate) fn says_multiplied(text: &str) -> bool {
    pattern!(
        r"10\s*\^|\b1(\.0*)?e[-+]?\d|\*\s*\(?\d|(^|[^a-z])x(\s+\d|\s*\d[\d.e]|\d[)\]])|[(\[]\s*([\d.]+\s*x|e[-+]?\d+)\s*[)\]]|÷|thousands|millions|times \d|/\s*10+\b|^\s*\(?[\d.]+\s*(\*|x\s)|^\s*10+\s|per ?mil|‰|\bppm\b|scaled|multiplied|scale factor"
    )
    .is_match(&plain(text))
}

/// Whether a qualifier says that the values were multiplied by something. A power of ten alone may be
/// the value of a variable.
pub(crate) fn qualifier_has_factor(name: &str, value: &str) -> bool {
    let (name, value) = (plain(name), plain(value));
    let is_named_so =
        pattern!(r"^\s*(factor|multiplier)\s*$|(scal\w*|multiplicative|normali\w+|overall) factor")
            .is_match(&name)
            || (name.trim() == "scale"
                && (says_multiplied(&value) || matches!(value.trim(), "10" | "100" | "1000")))
            || (name.trim().starts_with("normali") && says_normalised(&value));
    is_named_so
        || pattern!(r"scaled|multiplied|divided by \d|units of|times \d|scal(e|ing) factor")
            .is_match(&format!("{name}: {value}"))
        || pattern!(r"(^|values|data|points)\s*\(?\s*[*x]\s*\d[\d.^e+-]*\)?\s*$").is_match(&value)
}

/// Whether a qualifier says that the values have another unit than `unit`.
pub(crate) fn qualifier_has_unit(name: &str, value: &str, unit: &str) -> bool {
    pattern!(r"^\s*units?\s*$").is_match(&plain(name)) && !is_same_unit(value, unit)
}

fn is_same_unit(first: &str, second: &str) -> bool {
    units::factor(first, second).is_some_and(|factor| (factor - 1.0).abs() < 1e-9)
}

/// Whether a text has a unit of a cross section in it.
pub(crate) fn mentions_barns(text: &str) -> bool {
    pattern!(r"(^|[^a-z_])[afpnμ]b([^a-z]|$)|barn").is_match(&plain(text))
}

/// Whether a text says that errors are relative to their values, also as `relStat` or `sysrel` do.
pub(crate) fn says_relative(text: &str) -> bool {
    const RELATIVE: &str = "(rel|relative|frac|fractional)";
    const ERROR: &str = "(stat|syst?|err|error|unc|tot|total|lumi)";
    let words = pattern!(r"([a-z])([A-Z])").replace_all(text, "$1 $2").replace(r"\frac", " ");
    pattern!(r"(^|[^a-z]){RELATIVE}([^a-z]|$|{ERROR})|{ERROR}{RELATIVE}([^a-z]|$)")
        .is_match(&plain(&words))
}

/// Whether a table's description says that some errors are relative or in per cent.
pub(crate) fn describes_relative_errors(description: &str) -> bool {
    let is_about_them = |sentence: &str| {
        mentions_errors(sentence) && (says_percent(sentence) || says_relative(sentence))
    };
    pattern!(r"(?i)per ?cent|relative").is_match(description)
        || pattern!(r"\.\s+[A-Z]").split(description).any(is_about_them)
}

pub(crate) fn mentions_errors(text: &str) -> bool {
    pattern!(r"(?i)uncert|error").is_match(text)
}

/// The ranges that stand within a text, as in `dσ/dpT, 1 < |y| < 2` or `σ (y = 1-2)`.
pub(crate) fn ranges_within(text: &str) -> Vec<String> {
    const END: &str = r"-?\d[\d.]*(?:\s*[kmgt]ev)?";
    let text = plain(text);
    let form = pattern!(
        r"{END}\s*<[^<>]{{1,30}}<\s*{END}|[a-z|][\w|*^]*\s*(?:[<>]\s*{END}|=\s*{END}\s*(?:-|to)\s*{END})"
    );
    form.find_iter(&text).map(|own| own.as_str().to_owned()).collect()
}

/// The number of differentials in the denominator of a name, as far as it can be told.
pub(crate) fn differentials(name: &str) -> usize {
    let name = formula(name);
    let by = pattern!(r"d\s*\^?\d?\s*\(?[σn][^/]*/([^\[]*)").captures(&name);
    by.map_or(0, |by| without_words(&by[1]).matches('d').count())
}

/// Without the words whose `d` starts no differential.
fn without_words(text: &str) -> String {
    pattern!(r"abs|delta\s*|rapidity|had|lead|dijet|dilepton").replace_all(text, "?").into_owned()
}

/// Whether a name has a factor in it, or another unit than `unit`.
pub(crate) fn says_factor(name: &str, unit: &str) -> bool {
    let is_other = |own: &String| (is_unit(own) || mentions_barns(own)) && !is_same_unit(own, unit);
    says_multiplied(name)
        || (says_percent(name) && !units::is_percent(unit))
        || remarks(name).iter().any(is_other)
}

/// The exponent and the rest of a unit such as `10^-3/GeV`, which may stand in brackets in the name.
pub(crate) fn power_of_ten(name: &str, unit: &str) -> Option<(i32, String)> {
    remarks(name).into_iter().chain([plain(unit)]).find_map(|own| {
        let found = pattern!(r"^\s*10\^\(?(-?\d+)\)?(.*)").captures(&own)?;
        Some((found[1].parse().ok()?, format!("1 {}", found[2].trim()).replace("1 /", "1/")))
    })
}

/// How well two names of variables agree, the best last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Likeness {
    /// They are different kinds of variable, as a mass and a rapidity are.
    Different,
    Unknown,
    /// They are of one kind, as the rapidities of a jet and of a lepton are.
    Alike,
    Same,
}

pub(crate) fn likeness(first: &str, second: &str) -> Likeness {
    let bare = |name: &str| squeezed(&pattern!(r"\[[^\]]*\]").replace_all(&plain(name), ""));
    match [first, second].map(kind) {
        _ if !bare(first).is_empty() && bare(first) == bare(second) => Likeness::Same,
        [Some(a), Some(b)] if a == b => Likeness::Alike,
        [Some("y"), Some("eta")] | [Some("eta"), Some("y")] => Likeness::Unknown,
        [Some(_), Some(_)] | [Some("beams"), None] => Likeness::Different,
        _ => Likeness::Unknown,
    }
}

/// Whether `name` may be that of another variable than `observable`, whose kind is known. A name such
/// as `range` is of no variable.
pub(crate) fn may_differ(name: &str, observable: &str) -> bool {
    let is_blank = pattern!(r"^\W*(slice|bin|range|region|interval|cut|selection)?s?\W*$");
    kind(observable).is_some()
        && likeness(name, observable) < Likeness::Alike
        && !is_blank.is_match(&plain(name))
}

/// Whether both are known kinds of variable, and not the same.
pub(crate) fn are_different(first: &str, second: &str) -> bool {
    kind(second).is_some() && likeness(first, second) == Likeness::Different
}

fn kind(name: &str) -> Option<&'static str> {
    let name = plain(name).replace("absolute", "").replace("abs", "").replace(['|', '('], " ");
    let kinds = [
        ("beams", pattern!(r"^(sqrt|√|re$|reaction|lumi)")),
        ("count", pattern!(r"^n_?\s*(jet|part|coll|ch)|multiplicity")),
        ("centrality", pattern!(r"centrality")),
        ("eta", pattern!(r"^(eta|η)|pseudorapidity")),
        ("y", pattern!(r"^y(rap|star|boost|[^a-z]|$)|rapidity")),
        ("pt", pattern!(r"^[pe]_?t(avg|[^a-z]|$)|transverse momentum")),
        ("m", pattern!(r"^m([^a-z]|ll|jj|tt|$)|mass")),
        ("q2", pattern!(r"^q\^?2")),
        ("x", pattern!(r"^x([^a-z]|$)")),
    ];
    kinds.into_iter().find(|(_, form)| form.is_match(name.trim())).map(|(kind, _)| kind)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_derivative_is_by_the_variables_and_nothing_else() {
        for (name, variables, expected) in [
            ("D(SIG)/DM(EE)", "M(EE)", true),
            (r"$d\sigma/dM$ $\pm$ Total $\pm$ Luminosity", "M", true),
            ("DSIG/DDELTAPHI_TTBAR (breakdown of systematics)", "DELTAPHI_TTBAR", true),
            ("(1/SIG)D(SIG)/DYRAP", "ABS(YRAP)", true),
            (r"$d\sigma / d|\eta_\ell|$", "absolute lepton eta", true),
            (r"$\frac{d\sigma}{dQ^2}$ [pb/GeV$^2$]", "Q**2", true),
            (r"$\dfrac{\mathrm{d}\sigma}{\mathrm{d} p_{T}^{\rm had}}$", "PT", true),
            (r"$\frac{\mathrm{d}^2\sigma}{\mathrm{d}m\,\mathrm{d}y}$", "M;Y", true),
            (
                r"$\frac{1}{\sigma(t\bar{t})} \frac{{\rm d}^{2}\sigma(t\bar{t})}{{\rm d}y{\rm d}p}$",
                "y;p",
                true,
            ),
            ("D2(SIG)/DPT(JET)/DYRAP", "PT(JET);YRAP", true),
            (r"$d\sigma/d\log M$", "M", false),
            (r"$d\sigma/dM^2$", "M", false),
            (r"$d\sigma/dQ$", "$Q^2$", false),
            (r"$d\sigma/dp_T$", "M", false),
            (r"$d\sigma/dy$", "|y|", false),
            (r"$d\sigma/dp_{Tjet} d|Y|$", "$p_{Tjet}$", false),
            (r"$d\sigma/dp_Tdy$", "$p_T$", false),
            (r"$d\sigma/(dp_T\,d\eta)$", "$p_T$", false),
            ("D(SIG)/DX/DY", "X", false),
            (r"$d\sigma/dp_T/\Delta y$", "$p_T$", false),
            (r"$d\sigma/dp_T \times BR$", "$p_T$", false),
            ("DSIG/DPT per nucleon", "PT", false),
            ("DSIG/DPT (per unit rapidity)", "PT", false),
            ("M**3*D2(SIG)/DM/DY", "M;Y", false),
            (r"$\frac{1}{N}\frac{1}{2\pi p_T}\frac{dN}{dp_T}$", "PT", false),
            (r"$\sigma_{Z \to \mu^{+}\mu^{-}}$", "Y", false),
        ] {
            let variables: Vec<&str> = variables.split(';').collect();
            assert_eq!(is_derivative_by(name, &variables), expected, "{name}");
        }
    }

    #[test]
    fn factors_are_noticed() {
        for name in [
            r"$d\sigma/dM$ x 10^3",
            r"$d\sigma/dM \times 1000$",
            r"$d\sigma/dM$ [pb/GeV]",
            r"$d\sigma/dM$ (nb/GeV)",
            r"A ($\%$)",
            "A in per cent",
            "100*A",
            "A (x5)",
            "A/1000",
            "A [1e-3]",
            "A [‰]",
        ] {
            assert!(says_factor(name, "fb/GeV"), "{name}");
        }
        for name in [
            r"$d\sigma/dM$ [fb GeV$^{-1}$]",
            r"$d\sigma/d\log_{10} M$ [dressed]",
            "Q**2*D(SIG)/DX1",
            "yield at 0-10% centrality",
            "SIG(B)",
        ] {
            assert!(!says_factor(name, "fb/GeV"), "{name}");
        }
    }

    #[test]
    fn normalised_names_start_with_the_total() {
        for name in [
            "(1/SIG)D(SIG)/DY",
            r"$\left(\dfrac{1}{\sigma}\right) X$",
            r"$\sigma^{-1} d\sigma/dy$",
            "$1/{N_{evt}}$ X",
        ] {
            assert!(says_normalised(name), "{name}");
        }
        assert!(!says_normalised("D(SIG)/DY") && !says_normalised("1/R"));
    }
}

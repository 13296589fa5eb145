use partongrid_format::Header;

/// Warnings for whoever has filled a grid: of refused fills, of fills outside the axes, and of an empty grid.
pub fn fill_warnings(header: &Header) -> Vec<String> {
    let (fills, refused) = (&header.descriptor.fills, header.refused_fills());
    let exact = fills.as_ref().map_or(0, |fills| fills.exact);
    let warnings = [
        (refused > 0).then(|| format!("refused {refused} of the fills: a number is not finite, an x is not in (0, 1], or a Q² is not positive")),
        (exact > 0 && header.descriptor.interpolation.is_some())
            .then(|| format!("kept {exact} of the fills exact, outside the axes; wider axes make a smaller grid")),
        fills.as_ref().is_some_and(|fills| fills.interpolated == 0 && exact == 0).then(|| "the grid is empty: no event was in any bin".to_owned()),
    ];
    warnings.into_iter().flatten().collect()
}

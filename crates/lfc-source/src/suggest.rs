//! Suggestions for misspelt names.

/// The candidate closest to `name`, if one is close enough to be a likely typing mistake.
///
/// Ties go to the alphabetically first, so the order of `candidates` does not matter.
pub fn nearest_name<'a>(
    name: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let allowed_edits = match name.len() {
        0..=2 => 0,
        3..=4 => 1,
        5..=8 => 2,
        9..=200 => 3,
        _ => return None,
    };
    let edits = |candidate: &str| {
        if candidate.eq_ignore_ascii_case(name) {
            0
        } else {
            strsim::osa_distance(name, candidate)
        }
    };
    candidates
        .into_iter()
        .filter(|candidate| {
            *candidate != name && candidate.len().abs_diff(name.len()) <= allowed_edits
        })
        .map(|candidate| (edits(candidate), candidate))
        .filter(|&(edits, _)| edits <= allowed_edits)
        .min()
        .map(|(_, candidate)| candidate)
}

#[cfg(test)]
mod tests {
    use super::nearest_name;

    #[test]
    fn suggests_only_near_names() {
        assert_eq!(nearest_name("lenght", ["left", "length"]), Some("length"));
        assert_eq!(nearest_name("x", ["y"]), None);
    }
}

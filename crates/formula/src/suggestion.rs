//! Guesses what a misspelt name was meant to be.

/// The known name that `name` is most likely a misspelling of, if any is close.
pub fn nearest_name<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let name: String = name.to_lowercase().chars().take(100).collect();
    let distance = |candidate: &str| {
        let candidate = candidate.to_lowercase();
        let edits = strsim::osa_distance(&name, &candidate);
        let (shorter, longer) = if name.len() < candidate.len() {
            (&name, &candidate)
        } else {
            (&candidate, &name)
        };
        let letters = longer.chars().count();
        let few_edits = edits < letters && edits <= letters.div_ceil(3);
        (few_edits || (shorter.len() >= 3 && longer.contains(shorter))).then_some(edits)
    };
    known
        .into_iter()
        .filter_map(|candidate| Some((distance(candidate)?, candidate)))
        .min_by_key(|&(edits, _)| edits)
        .map(|(_, candidate)| candidate)
}

/// "; did you mean …?" if one of the `known` names is near.
pub(crate) fn suggest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    nearest_name(name, known).map_or_else(String::new, |near| format!("; did you mean `{near}`?"))
}

//! "Did you mean": the known name that is nearest to a misspelt one.

/// The first of the nearest candidates, if it is near enough for a slip of the finger.
pub fn closest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let (most, lower) = (name.chars().count().div_ceil(3).min(4), name.to_lowercase());
    let plausible =
        |candidate: &&str| !candidate.is_empty() && *candidate != name && candidate.len().abs_diff(name.len()) <= most;
    let scored = candidates
        .into_iter()
        .filter(plausible)
        .map(|other| (strsim::osa_distance(&lower, &other.to_lowercase()), other));
    scored
        .filter(|&(distance, _)| distance <= most && distance < name.len())
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, other)| other)
}

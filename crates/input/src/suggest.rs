//! "Did you mean".

/// The known word that `typed` is most likely a slip for.
pub fn nearest<'a>(typed: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let fold = |word: &str| word.trim().to_lowercase().replace(['-', ' '], "_");
    let typed = fold(typed);
    let length = typed.chars().count();
    if length > 100 {
        return None;
    }
    let scored = known.into_iter().filter(|word| word.len() <= 200).filter_map(|word| {
        let folded = fold(word);
        let distance = strsim::osa_distance(&typed, &folded);
        let part =
            length.min(folded.len()) >= 4 && (folded.contains(&typed) || typed.contains(&folded));
        (distance <= (length / 3).max(1) || part).then_some((distance, word))
    });
    scored.min_by_key(|&(distance, _)| distance).map(|(_, word)| word)
}

/// The remedy for a word that is not one of `known`: the nearest of them, or else a list.
pub fn remedy<'a>(typed: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    const LISTED: usize = 30;
    let known: Vec<_> = known.into_iter().collect();
    match nearest(typed, known.iter().copied()) {
        Some(word) => format!("did you mean `{word}`?"),
        None if known.is_empty() => "there is none to choose from".into(),
        None if known.len() > LISTED => {
            format!("use one of {} and {} more", known[..8].join(", "), known.len() - 8)
        }
        None => format!("use one of {}", known.join(", ")),
    }
}

//! Other people's text inside our messages.

/// Someone's text, made safe for a terminal: it cannot start a line or move the cursor.
pub fn printable(text: &str) -> String {
    let hidden = |letter: char| {
        letter.is_control()
            || ('\u{202a}'..='\u{202e}').contains(&letter)
            || ('\u{2066}'..='\u{2069}').contains(&letter)
    };
    text.chars().map(|letter| if hidden(letter) { ' ' } else { letter }).collect()
}

/// The start of someone's text, in backquotes, for a message.
pub fn quoted(text: &str) -> String {
    const SHOWN: usize = 60;
    let start: String = text.chars().take(SHOWN).collect();
    format!("`{}{}`", printable(&start), if start.len() < text.len() { "…" } else { "" })
}

/// `; did you mean …?` with the nearest of `known`, or nothing if none is near.
pub fn suggestion<'a>(wrong: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let wrong: String = wrong.to_lowercase().chars().take(64).collect();
    let distance =
        |name: &str| strsim::damerau_levenshtein(&wrong, &name.to_lowercase().chars().take(64).collect::<String>());
    let nearest =
        known.into_iter().min_by_key(|name| distance(name)).filter(|name| distance(name) <= wrong.len().div_ceil(3));
    nearest.map(|name| format!("; did you mean {}?", quoted(name))).unwrap_or_default()
}

//! The colours of the terminal, and the guard that keeps a script's text from steering it.

use std::fmt::Display;

use anstyle::{AnsiColor, Style};

pub const STRONG: Style = Style::new().bold();
pub const FAINT: Style = Style::new().dimmed();
pub const GOOD: Style = AnsiColor::Green.on_default().bold();
pub const BAD: Style = AnsiColor::Red.on_default().bold();
pub const CAUTION: Style = AnsiColor::Yellow.on_default().bold();
pub const REMARK: Style = AnsiColor::Cyan.on_default();

pub fn paint(style: Style, text: impl Display) -> String {
    format!("{style}{text}{style:#}")
}

/// The text without its colour codes, and without ASCII control characters other than white space.
pub fn plain(text: &str) -> String {
    let mut plain = String::with_capacity(text.len());
    let mut characters = text.chars().peekable();
    while let Some(character) = characters.next() {
        if character == '\x1b' && characters.next_if_eq(&'[').is_some() {
            // A control sequence ends with a character of this range.
            characters.find(|last| ('@'..='~').contains(last));
        } else if !character.is_ascii_control() || character.is_ascii_whitespace() {
            plain.push(character);
        }
    }
    plain
}

/// Whether a character could move the cursor, start an escape sequence or reorder a line.
pub fn is_control(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// One visible character in place of a control character.
pub fn visible(character: char) -> char {
    const CONTROL_PICTURES: u32 = 0x2400;
    match character {
        '\t' | '\n' => ' ',
        '\0'..' ' => char::from_u32(CONTROL_PICTURES + character as u32).unwrap_or(' '),
        _ if is_control(character) => char::REPLACEMENT_CHARACTER,
        _ => character,
    }
}

/// Text from a script or a file name, made safe to show on one line.
pub fn clean(text: &str) -> String {
    text.chars().map(visible).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn plain_text_loses_its_colours_and_keeps_its_lines() {
        let text = format!("{} [m]\n\x07{}", paint(BAD, "Büro"), paint(FAINT, "火"));
        assert_eq!(plain(&text), "Büro [m]\n火");
    }

    #[test]
    fn control_characters_become_visible_and_others_stay() {
        assert_eq!(clean("\x1b[2J\r\u{9b}\u{202e}"), "␛[2J␍��");
        assert_eq!(clean("Büro\t20 °C\n火"), "Büro 20 °C 火");
    }
}

//! Text that is neither Unicode nor Windows-1252.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, WINDOWS_1252};

use super::Fault;
use crate::syntax::{decode, is_code_page};

/// The detector needs no more lines with accents than these.
const SAMPLE_LINES: usize = 200;
/// A file with no other signs than these is Western, whatever the detector makes of so little.
const COMMON_SIGNS: &str = "äöüÄÖÜßéëï°º²³µ·±×‰€§–—„“”‘’Ø\u{a0}";
/// These stand for letters in other code pages, and in no Western word.
const NO_LETTERS: &str = "£¥¦¨©¬¯±³¶¹¼¾¿¡¢¤ƒ†‡ˆ˜";

/// The text, and a warning if its letters may be wrong. A code page cannot be known for sure, so
/// Windows-1252 stands unless it gives nonsense.
pub fn decode_data(bytes: &[u8]) -> Result<(String, Option<Fault>), String> {
    let western = decode(bytes)?;
    if !is_code_page(bytes) {
        return Ok((western, None));
    }
    let is_garbled = western.split([',', ';', '\t', '\n']).any(is_garbled);
    let is_common = |sign: char| sign.is_ascii() || COMMON_SIGNS.contains(sign);
    if !is_garbled && western.chars().all(is_common) {
        return Ok((western, None));
    }
    let likely = likely_encoding(bytes);
    let foreign = decode(likely.decode_without_bom_handling(bytes).0.as_bytes())?;
    let (name, default) = (likely.name(), WINDOWS_1252.name());
    let (text, problem) = match (is_garbled, foreign != western) {
        (false, false) => return Ok((western, None)),
        (true, true) => (
            foreign,
            format!("seems to be in the code page {name}, and is read so"),
        ),
        (false, true) => (
            western,
            format!("is read as {default}, but may be in the code page {name}"),
        ),
        (true, false) => (
            western,
            format!("is read as {default}, but seems to be in another code page"),
        ),
    };
    let is_telling = |(_, sign): &(usize, char)| !is_common(*sign);
    let mut accents = text.char_indices().filter(|(_, sign)| !sign.is_ascii());
    let (at, sign) = (accents.clone().find(is_telling))
        .or(accents.next())
        .unwrap_or_default();
    let row = text[..at].matches('\n').count() + 1;
    let warning = Fault {
        place: at..at + sign.len_utf8(),
        problem: format!("row {row}: `{sign}` may be the wrong letter, as the file {problem}"),
        hint: "save the file as UTF-8; in Excel, choose the type \"CSV UTF-8\"",
    };
    Ok((text, Some(warning)))
}

fn likely_encoding(bytes: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let lines = bytes.split_inclusive(|byte| matches!(byte, b'\n' | b'\r'));
    for line in lines.filter(|line| !line.is_ascii()).take(SAMPLE_LINES) {
        detector.feed(line, false);
    }
    detector.guess(None, Utf8Detection::Deny)
}

/// Whether a cell has a sign within a word, or more accents in a row than a Western word has.
fn is_garbled(cell: &str) -> bool {
    if cell.is_ascii() {
        return false;
    }
    let signs: Vec<char> = cell.replace("m³", "m3").chars().collect();
    let is_accent = |sign: &char| !sign.is_ascii() && !COMMON_SIGNS.contains(*sign);
    let is_in_word = |pair: &[char]| NO_LETTERS.contains(pair[0]) && pair[1].is_alphabetic();
    signs.iter().any(|sign| ('\u{80}'..'\u{a0}').contains(sign))
        || signs.windows(2).any(is_in_word)
        || signs.windows(3).any(|run| run.iter().all(is_accent))
}

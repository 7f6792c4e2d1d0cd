//! From the bytes that an editor saved to text, and back.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

pub const MAX_FILE_BYTES: usize = 16 << 20;

/// The text with `\n` for every line break, or the reason why the file is not a script.
pub fn decode(bytes: &[u8]) -> Result<String, String> {
    if bytes.len() > MAX_FILE_BYTES {
        return Err(format!("it is larger than {} MB", MAX_FILE_BYTES >> 20));
    }
    if is_utf32(bytes) {
        return Err("it is encoded as UTF-32; save it as UTF-8".into());
    }
    let (encoding, mark) = encoding_of(bytes);
    let text = encoding
        .decode_without_bom_handling_and_without_replacement(&bytes[mark..])
        .ok_or_else(|| {
            format!(
                "it is not valid {}; save it again as UTF-8",
                encoding.name()
            )
        })?;
    if text.bytes().any(|byte| byte < 9) {
        return Err("it holds binary data, not text".into());
    }
    Ok(match text.contains('\r') {
        true => text.replace("\r\n", "\n").replace('\r', "\n"),
        false => text.into_owned(),
    })
}

/// `text` in the encoding and with the line ends of `original`. A code page that was taken for
/// Windows-1252 so keeps its bytes.
#[cfg(feature = "cli")]
pub fn encode_like(original: &[u8], text: &str) -> Vec<u8> {
    let (encoding, mark) = encoding_of(original);
    let (earlier, _) = encoding.decode_without_bom_handling(&original[mark..]);
    let line_end = ["\r\n", "\r"].into_iter().find(|end| earlier.contains(end));
    let text = text.replace('\n', line_end.unwrap_or("\n"));
    let mut bytes = original[..mark].to_vec();
    if encoding == UTF_16LE {
        bytes.extend(text.encode_utf16().flat_map(u16::to_le_bytes));
    } else if encoding == UTF_16BE {
        bytes.extend(text.encode_utf16().flat_map(u16::to_be_bytes));
    } else {
        bytes.extend(&*encoding.encode(&text).0);
    }
    bytes
}

/// Whether [`decode`] takes the bytes for Windows-1252, as nothing shows their encoding.
pub fn is_code_page(bytes: &[u8]) -> bool {
    encoding_of(bytes).0 == WINDOWS_1252
}

/// Also gives the length of the byte-order mark.
fn encoding_of(bytes: &[u8]) -> (&'static Encoding, usize) {
    Encoding::for_bom(bytes).unwrap_or_else(|| (guess(bytes), 0))
}

fn is_utf32(bytes: &[u8]) -> bool {
    matches!(
        bytes,
        [0xFF, 0xFE, 0, 0, ..]
            | [0, 0, 0xFE, 0xFF, ..]
            | [1..=255, 0, 0, 0, 1..=255, 0, 0, 0, ..]
            | [0, 0, 0, 1..=255, 0, 0, 0, 1..=255, ..]
    )
}

/// Scripts are largely ASCII, which in UTF-16 has a zero in every other byte.
fn guess(bytes: &[u8]) -> &'static Encoding {
    let zeros = |offset| {
        bytes
            .iter()
            .skip(offset)
            .step_by(2)
            .filter(|&&byte| byte == 0)
            .count()
    };
    let (even, odd) = (zeros(0), zeros(1));
    if even.abs_diff(odd) > bytes.len() / 10 {
        if odd > even { UTF_16LE } else { UTF_16BE }
    } else if is_mostly_utf8(bytes) {
        UTF_8
    } else {
        WINDOWS_1252
    }
}

/// A stray byte in UTF-8 must give an error, and not turn every accent into two other letters.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let (mut accented, mut stray) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        accented += chunk
            .valid()
            .chars()
            .filter(|character| !character.is_ascii())
            .count();
        stray += chunk.invalid().len();
    }
    stray == 0 || accented > stray
}

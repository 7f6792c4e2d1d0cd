//! The `fire` blocks of a Markdown page.
//!
//! Words after the opening fence say how a block is run:
//! - none: it must exit with 0;
//! - `error` or `warning`: it must raise one, and on the page of a code that very code;
//! - `failing`: one of its checks must fail;
//! - `continued`: it goes on from the last block that had no error;
//! - `file=lib/office.fire`: it is saved under that name, for the page's other blocks to import.

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Expectation {
    #[default]
    Success,
    Failing,
    Warning,
    Error,
}

#[derive(Debug, Default)]
pub struct Block {
    pub line: usize,
    pub expectation: Expectation,
    pub file: Option<String>,
    pub script: String,
}

pub fn blocks(page: &str) -> Result<Vec<Block>, String> {
    let mut blocks: Vec<Block> = Vec::new();
    let mut lines = (1..).zip(page.lines());
    while let Some((line, text)) = lines.next() {
        let Some(info) = text.trim_start().strip_prefix("```") else {
            continue;
        };
        let fence = "`".repeat(3 + info.len() - info.trim_start_matches('`').len());
        let body = lines.by_ref().take_while(|(_, text)| text.trim() != fence);
        let body: String = body.map(|(_, text)| format!("{text}\n")).collect();
        let mut words = info.trim_start_matches('`').split_whitespace();
        if !matches!(words.next(), Some("fire" | "csv")) {
            continue;
        }
        let mut block = Block {
            line,
            ..Block::default()
        };
        for word in words {
            match word.split_once('=').unwrap_or((word, "")) {
                ("error", "") => block.expectation = Expectation::Error,
                ("warning", "") => block.expectation = Expectation::Warning,
                ("failing", "") => block.expectation = Expectation::Failing,
                ("file", name) => block.file = Some(name.to_owned()),
                ("continued", "") => {
                    let last = blocks
                        .iter()
                        .rfind(|last| last.expectation != Expectation::Error);
                    block.script = last
                        .ok_or(format!("line {line}: nothing to continue"))?
                        .script
                        .clone();
                }
                _ => return Err(format!("line {line}: `{word}` means nothing after a fence")),
            }
        }
        block.script += &body;
        blocks.push(block);
    }
    Ok(blocks)
}

//! The building blocks of a page. Every text passes through `escape`.

use crate::output::figure::{escape, picture};
use crate::output::layout::{Align, TextTable};
use crate::results::Figure;

#[derive(Default)]
pub struct Page(pub String);

/// Text in which backquotes set off code.
fn with_code(text: &str) -> String {
    let part = |(index, part): (usize, &str)| {
        if index % 2 == 1 {
            format!("<code>{}</code>", escape(part))
        } else {
            escape(part)
        }
    };
    text.split('`').enumerate().map(part).collect()
}

impl Page {
    pub fn element(&mut self, tag: &str, class: &str, text: &str) {
        self.0 += &format!("<{tag} class=\"{class}\">{}</{tag}>\n", with_code(text));
    }

    pub fn lines(&mut self, class: &str, lines: impl Iterator<Item = impl AsRef<str>>) {
        let spans: String = lines
            .map(|line| format!("<span>{}\n</span>", escape(line.as_ref())))
            .collect();
        self.0 += &format!("<pre class=\"{class}\">{spans}</pre>\n");
    }

    pub fn table(&mut self, grid: &TextTable) {
        // A column without a heading holds bars of text, for which the page has figures.
        let row = |tag: &str, cells: &mut dyn Iterator<Item = &String>| {
            let shown = cells
                .zip(&grid.columns)
                .filter(|(_, (heading, _))| !heading.is_empty());
            let cell = |(text, (_, align)): (&String, &(String, Align))| {
                let class = if matches!(align, Align::Right) {
                    " class=\"right\""
                } else {
                    ""
                };
                format!("<{tag}{class}>{}</{tag}>", escape(text))
            };
            format!("<tr>{}</tr>\n", shown.map(cell).collect::<String>())
        };
        if !grid.rows.is_empty() {
            let head = row("th", &mut grid.columns.iter().map(|(heading, _)| heading));
            let body: String = grid
                .rows
                .iter()
                .map(|cells| row("td", &mut cells.iter()))
                .collect();
            self.0 += &format!("<table><thead>{head}</thead><tbody>{body}</tbody></table>\n");
        }
        grid.footer
            .iter()
            .for_each(|line| self.element("p", "note", line));
    }

    pub fn figure(&mut self, figure: &Figure) {
        self.0 += &format!("<figure>{}</figure>\n", picture(figure));
    }

    /// Paragraphs, `# headings` and `- lists`. Examples in fences are left out.
    pub fn prose(&mut self, text: &str) {
        let outside: Vec<&str> = text.split("```").step_by(2).collect();
        for paragraph in outside
            .join("\n\n")
            .split("\n\n")
            .map(str::trim)
            .filter(|paragraph| !paragraph.is_empty())
        {
            let paragraph = match paragraph.strip_prefix("# ") {
                Some(rest) => {
                    let (heading, rest) = rest.split_once('\n').unwrap_or((rest, ""));
                    self.element("h3", "", heading);
                    rest
                }
                None => paragraph,
            };
            let marked = format!("\n{paragraph}");
            let mut parts = marked.split("\n- ");
            parts
                .next()
                .filter(|lead| !lead.trim().is_empty())
                .into_iter()
                .for_each(|lead| self.element("p", "", lead.trim()));
            let items: String = parts
                .map(|item| format!("<li>{}</li>", with_code(item)))
                .collect();
            if !items.is_empty() {
                self.0 += &format!("<ul>{items}</ul>\n");
            }
        }
    }
}

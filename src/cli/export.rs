//! The files that `fire run` writes on request.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use super::arguments::Exports;
use crate::output::csv::{self, Dialect};
use crate::output::{figure, sheets, workbook};
use crate::results::Report;
use crate::session::{InputFile, Workspace};

pub fn is_wanted(exports: &Exports) -> bool {
    [&exports.report, &exports.csv, &exports.xlsx, &exports.svg]
        .iter()
        .any(|path| path.is_some())
}

/// Writes nothing if any of the files is one that the run has read.
pub fn write(exports: &Exports, report: &Report, workspace: &mut Workspace) -> Result<(), String> {
    let inputs = identities(workspace.inputs());
    let context = workspace.report_context();
    let mut files = Vec::new();
    if let Some(path) = &exports.report {
        files.push((path.clone(), workspace.html(report, &context).into_bytes()));
    }
    let figure_sheets = || context.figures.iter().flat_map(sheets::of_figure);
    if let Some(folder) = &exports.csv {
        let dialect = match exports.decimal_comma {
            true => Dialect::DecimalComma,
            false => Dialect::DecimalPoint,
        };
        // Other programs open these files by name, so a new caption must not rename them.
        let sheets = report
            .items
            .iter()
            .flat_map(|item| sheets::of_item(item, ""));
        let texts = sheets.chain(figure_sheets()).map(|sheet| {
            let text = csv::write(&sheet, dialect);
            (sheet.title, text)
        });
        files.extend(named(folder, "csv", texts));
    }
    if let Some(path) = &exports.xlsx {
        let sheets = report
            .items
            .iter()
            .flat_map(|item| sheets::of_item(item, item.content.caption()));
        let bytes = workbook::write(sheets.chain(figure_sheets()).collect())
            .map_err(|error| format!("cannot write `{}`: {error}", path.display()))?;
        files.push((path.clone(), bytes));
    }
    if let Some(folder) = &exports.svg {
        let figures = report
            .items
            .iter()
            .flat_map(figure::of_item)
            .chain(context.figures.iter().cloned());
        files.extend(named(
            folder,
            "svg",
            figures.map(|each| (each.title.clone(), figure::picture(&each))),
        ));
    }
    files
        .iter()
        .try_for_each(|(path, _)| refuse_input(path, &inputs))?;
    for folder in [&exports.csv, &exports.svg].into_iter().flatten() {
        fs::create_dir_all(folder)
            .map_err(|error| format!("cannot make the folder `{}`: {error}", folder.display()))?;
    }
    files
        .iter()
        .try_for_each(|(path, bytes)| replace(path, bytes))
}

pub fn identities(inputs: Vec<InputFile>) -> Vec<String> {
    inputs.into_iter().map(|input| input.identity).collect()
}

/// Keeps a script, or a file whose identity is among `inputs`, from being overwritten.
pub fn refuse_input(path: &Path, inputs: &[String]) -> Result<(), String> {
    let identity = fs::canonicalize(path).map(|path| path.display().to_string());
    let is_script = path
        .extension()
        .is_some_and(|ending| ending.eq_ignore_ascii_case("fire"));
    if is_script || identity.is_ok_and(|identity| inputs.contains(&identity)) {
        return Err(format!(
            "`{}` is a script or an input of this run, so nothing was written",
            path.display()
        ));
    }
    Ok(())
}

/// File names from titles: small letters, digits and `_` only, and each different.
fn named(
    folder: &Path,
    ending: &str,
    contents: impl Iterator<Item = (String, String)>,
) -> Vec<(PathBuf, Vec<u8>)> {
    let mut files: Vec<(PathBuf, Vec<u8>)> = Vec::new();
    for (title, text) in contents {
        let title: String = title.to_lowercase().chars().take(60).collect();
        let stem = title
            .split(|character: char| !character.is_alphanumeric())
            .filter(|word| !word.is_empty())
            .collect::<Vec<_>>()
            .join("_");
        let stem = if stem.is_empty() {
            "figure".into()
        } else {
            stem
        };
        let mut paths = (1..).map(|count| {
            folder.join(if count == 1 {
                format!("{stem}.{ending}")
            } else {
                format!("{stem}_{count}.{ending}")
            })
        });
        files.extend(
            paths
                .find(|path| files.iter().all(|(taken, _)| taken != path))
                .map(|path| (path, text.into_bytes())),
        );
    }
    files
}

/// Replaces a file in one step, so that it is never half written. A link keeps pointing to it.
pub fn replace(path: &Path, content: &[u8]) -> Result<(), String> {
    let write = || -> std::io::Result<()> {
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.into());
        let earlier = fs::metadata(&target).ok();
        match &earlier {
            Some(earlier) if !earlier.is_file() => {
                return Err(std::io::Error::other("it is not a file"));
            }
            Some(earlier) if earlier.permissions().readonly() => {
                return Err(std::io::Error::other("it is read-only"));
            }
            _ => {}
        }
        let folder = target
            .parent()
            .filter(|folder| !folder.as_os_str().is_empty())
            .unwrap_or(Path::new("."));
        if !folder.is_dir() {
            return Err(std::io::Error::other("its folder does not exist"));
        }
        // Made by `create_new`, the file has the usual permissions and not those of a secret.
        let mut draft =
            tempfile::Builder::new().make_in(folder, |path| fs::File::create_new(path))?;
        draft.write_all(content)?;
        if let Some(earlier) = earlier {
            #[cfg(unix)]
            {
                use std::os::unix::fs::{MetadataExt, fchown};
                // Only some users may give a file away, and the content matters more.
                fchown(draft.as_file(), Some(earlier.uid()), Some(earlier.gid())).ok();
            }
            draft.as_file().set_permissions(earlier.permissions())?;
        }
        draft.as_file().sync_all()?;
        draft.persist(&target)?;
        Ok(())
    };
    write().map_err(|error| format!("cannot write `{}`: {error}", path.display()))
}

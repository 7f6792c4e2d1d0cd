//! `fire.toml`, which marks the root of a library and names the other libraries that it uses.

use std::path::{Path, PathBuf};

use super::files::{FileContents, ReadError};
use crate::syntax::decode;

pub const MANIFEST: &str = "fire.toml";

pub struct Library {
    /// The folder of its `fire.toml`.
    pub root: PathBuf,
    /// The folders under `[libraries]`, with their names.
    pub dependencies: Vec<(String, PathBuf)>,
}

impl Library {
    /// The library around a folder, if there is one.
    pub fn around(
        folder: &Path,
        read: impl Fn(&Path) -> Result<FileContents, ReadError>,
    ) -> Result<Option<Self>, String> {
        let Some((root, manifest)) = folder
            .ancestors()
            .find_map(|root| Some((root, read(&root.join(MANIFEST)).ok()?)))
        else {
            return Ok(None);
        };
        let library = Self::parse(root, &manifest.bytes).map_err(|problem| {
            // The lines with a bar are toml's excerpt of the file.
            let lines: Vec<_> = problem.lines().filter(|line| !line.contains('|')).collect();
            format!("`{}` is wrong: {}", manifest.name, lines.join(": "))
        })?;
        Ok(Some(library))
    }

    fn parse(root: &Path, manifest: &[u8]) -> Result<Self, String> {
        let mut settings: toml::Table = decode(manifest)?
            .parse()
            .map_err(|error: toml::de::Error| error.to_string())?;
        let libraries = match settings.remove("libraries") {
            Some(toml::Value::Table(libraries)) if libraries.values().all(toml::Value::is_str) => {
                libraries
            }
            Some(_) => return Err("under `[libraries]`, each line is `name = \"folder\"`".into()),
            None => toml::Table::new(),
        };
        if let Some(key) = settings.keys().next() {
            return Err(format!("it has `{key}`, but may only have `[libraries]`"));
        }
        let dependency =
            |(name, folder): (String, toml::Value)| Some((name, root.join(folder.as_str()?)));
        Ok(Self {
            root: root.into(),
            dependencies: libraries.into_iter().filter_map(dependency).collect(),
        })
    }

    /// Where it keeps `path`: in a folder that it names, or below its root.
    pub fn locate(&self, path: &str) -> PathBuf {
        let named = |(name, folder): &(String, PathBuf)| {
            Some(folder.join(path.strip_prefix(name)?.strip_prefix('/')?))
        };
        self.dependencies
            .iter()
            .find_map(named)
            .unwrap_or_else(|| self.root.join(path))
    }
}

//! `--profile`: where the report goes.

use super::complain;
use crate::Profile;
use std::path::{Path, PathBuf};

#[derive(Clone)]
pub(super) enum Destination {
    Terminal,
    File(PathBuf, fn(&Profile) -> String),
}

impl Destination {
    /// Reads the value of `--profile`, so that a fault in it does not show only after a long run.
    pub fn parse(name: &str) -> Result<Destination, String> {
        let path = Path::new(name);
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let render = match &*extension {
            _ if name == "-" => return Ok(Destination::Terminal),
            "html" | "htm" => Profile::to_html,
            "json" => Profile::to_json,
            _ => return Err("expected a name that ends in .html or .json".to_owned()),
        };
        match path.parent().filter(|folder| *folder != Path::new("") && !folder.is_dir()) {
            Some(folder) => Err(format!("there is no folder {}", folder.display())),
            None => Ok(Destination::File(path.to_owned(), render)),
        }
    }

    /// Tells whether it got there. If not, the table is shown, so that the run was not in vain.
    pub fn deliver(&self, profile: &Profile) -> bool {
        let Destination::File(path, render) = self else {
            complain(&format!("\n{profile}"));
            return true;
        };
        let saved = galrun_formats::save::save_text(path, &render(profile));
        let show = |error: &_| {
            complain(&format!("\n{profile}\nerror: cannot write {}: {error}\n", path.display()))
        };
        saved.inspect_err(show).is_ok()
    }
}

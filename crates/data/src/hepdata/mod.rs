//! Reads a table in HEPData's YAML.

pub(crate) mod cells;
mod yaml;

use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use crate::{Choice, Error};
use cells::{Position, Reading, Variable};
use yaml::Node;

const SUBMISSION: &str = "submission.yaml";
const MAX_VARIABLES: usize = 1000;

/// One table of a HEPData record.
#[derive(Clone, Debug)]
pub struct DataTable {
    pub(crate) path: PathBuf,
    pub(crate) about: About,
    pub(crate) sha256: String,
    pub(crate) independent: Vec<Variable<Position>>,
    /// At least one, and all variables have the same number of cells.
    pub(crate) dependent: Vec<Variable<Reading>>,
}

/// What the record says of a table. Any of it may be empty.
#[derive(Clone, Debug, Default)]
pub(crate) struct About {
    pub(crate) name: String,
    pub(crate) description: String,
    pub(crate) location: String,
    pub(crate) doi: String,
}

impl About {
    fn new(node: &Node) -> Self {
        let [name, description, location, doi] = ["name", "description", "location", "table_doi"]
            .map(|key| node.text_of(key).chars().take(10_000).collect());
        Self { name, description, location, doi }
    }
}

fn load(path: &Path) -> Result<(String, Vec<Node>), Error> {
    if path.exists() && !path.is_file() {
        return Err(Error::at(path, None, "this is not a regular file"));
    }
    let text = partongrid_format::internal::read_text(path)
        .map_err(|(line, cause)| Error::at(path, line.map(|line| line as usize), cause))?;
    let documents =
        yaml::documents(&text).map_err(|(line, cause)| Error::at(path, Some(line), cause))?;
    Ok((text, documents))
}

impl DataTable {
    /// Reads a table's own file, or the table called `name` of a record: its `submission.yaml`, the
    /// folder that holds that, or a single file with all its tables.
    ///
    /// A `submission.yaml` beside a table's file gives it its name, description and DOI.
    pub fn read(path: impl AsRef<Path>, name: Option<&str>) -> Result<Self, Error> {
        let path = path.as_ref();
        let path = &if path.is_dir() { path.join(SUBMISSION) } else { path.to_owned() };
        let (text, documents) = load(path)?;
        let is_table =
            |node: &&Node| node.get("dependent_variables").or(node.get("data_file")).is_some();
        let tables: Vec<&Node> = documents.iter().filter(is_table).collect();
        let is_named =
            |node: &&&Node| name.is_none_or(|name| node.text_of("name").eq_ignore_ascii_case(name));
        let table = match tables.iter().filter(is_named).collect::<Vec<_>>()[..] {
            [only] => *only,
            _ if tables.is_empty() => {
                return Err(Error::at(
                    path,
                    None,
                    "this is not a HEPData table in YAML: it has no dependent_variables",
                ));
            }
            _ => {
                let names: Vec<String> = tables
                    .iter()
                    .take(50)
                    .map(|node| format!("{:?}", node.text_of("name")))
                    .collect();
                return Err(Error::ask(
                    path,
                    Choice::Table,
                    format_args!("its tables are {}", names.join(", ")),
                ));
            }
        };

        match table.text_of("data_file") {
            "" => {
                let about = Self::about_beside(path)?.filter(|_| table.get("name").is_none());
                Self::new(path, &text, table, about.unwrap_or_else(|| About::new(table)))
            }
            file if file.contains(['/', '\\', ':']) || file == ".." => Err(Error::at(
                path,
                Some(table.line),
                format_args!("the data_file {file:?} is not a plain name"),
            )),
            file => {
                let path = path.with_file_name(file);
                let (text, documents) = load(&path)?;
                let data =
                    documents.first().ok_or_else(|| Error::at(&path, None, "it holds no table"))?;
                Self::new(&path, &text, data, About::new(table))
            }
        }
    }

    fn about_beside(path: &Path) -> Result<Option<About>, Error> {
        let submission = path.with_file_name(SUBMISSION);
        if !submission.is_file() {
            return Ok(None);
        }
        let is_ours =
            |node: &&Node| path.file_name().is_some_and(|name| name == node.text_of("data_file"));
        Ok(load(&submission)?.1.iter().find(is_ours).map(About::new))
    }

    fn new(path: &Path, text: &str, table: &Node, about: About) -> Result<Self, Error> {
        let fault = |(line, cause)| Error::at(path, Some(line), cause);
        let independent =
            cells::variables(table, "independent_variables", cells::position).map_err(fault)?;
        let dependent =
            cells::variables(table, "dependent_variables", cells::reading).map_err(fault)?;
        let lengths = || {
            independent
                .iter()
                .map(|own| own.cells.len())
                .chain(dependent.iter().map(|own| own.cells.len()))
        };
        let cause = match (lengths().min(), lengths().max()) {
            _ if dependent.is_empty() || dependent[0].cells.is_empty() => {
                "the table has no values".to_owned()
            }
            _ if lengths().count() > MAX_VARIABLES => {
                format!("it has over {MAX_VARIABLES} variables, which is the limit")
            }
            (Some(fewest), Some(most)) if fewest != most => {
                format!("its variables have from {fewest} to {most} values; it may be cut short")
            }
            _ => {
                let sha256 = hex::encode(Sha256::digest(text));
                return Ok(Self { path: path.to_owned(), about, sha256, independent, dependent });
            }
        };
        Err(Error::at(path, None, cause))
    }

    pub(crate) fn rows(&self) -> usize {
        self.dependent[0].cells.len()
    }

    pub(crate) fn file_name(&self) -> String {
        self.path.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }

    pub(crate) fn fault(&self, cause: impl ToString) -> Error {
        Error::at(&self.path, None, cause)
    }

    pub(crate) fn ask(&self, choice: Choice, cause: impl ToString) -> Error {
        Error::ask(&self.path, choice, cause)
    }

    /// The value of a cell, unless it is missing.
    pub(crate) fn value(&self, cell: &Reading) -> Result<Option<f64>, Error> {
        match &cell.other {
            Some(text) => Err(Error::at(
                &self.path,
                Some(cell.line),
                format_args!("the value {text:?} is not a number"),
            )),
            None => Ok(cell.value),
        }
    }
}

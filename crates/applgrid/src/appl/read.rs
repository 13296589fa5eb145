use std::io::{self, BufReader, Read};

use partongrid_foreign::{Builder, Cell, MAX_BYTES, decode};
use partongrid_support::require_memory;

use super::{MARK, MARK_AS_DOUBLE};
use crate::objects::{Cube, Histogram, Object, Objects, cube_size};

/// For a record that has no weights.
const MAX_RECORD_WORDS: u64 = 1 << 23;

struct Words<R> {
    bytes: BufReader<R>,
    /// The words that the current record still has.
    left: u64,
}

fn damaged(cause: impl std::fmt::Display) -> String {
    format!("the .appl file is damaged or cut short ({cause})")
}

/// Reads all records in their sequence. The index is not needed for that.
pub(crate) fn read(bytes: impl Read, builder: &mut Builder) -> Result<Objects, String> {
    let mut words = Words { bytes: BufReader::with_capacity(1 << 16, bytes), left: 1 };
    if words.integer()? != MARK_AS_DOUBLE {
        return Err("this is not an APPLgrid file".to_owned());
    }
    let (mut objects, mut total) = (Objects::default(), 0_u64);
    loop {
        words.left = 2;
        match words.integer()? {
            MARK => {}
            MARK_AS_DOUBLE => break,
            _ => return Err(damaged("a record does not start as one")),
        }
        words.left = u64::try_from(words.integer()?).unwrap_or(0).saturating_sub(2);
        total = total.saturating_add(words.left);
        if total > MAX_BYTES / 8 {
            return Err(format!("it is over the limit of {MAX_BYTES} bytes"));
        }
        let name = words.text()?;
        if let Some(object) = words.object(&name, builder)? {
            objects.insert(name.clone(), object)?;
        } else {
            builder.warn(format_args!("left out its object {name:?}, which is of no known kind"));
            words.skip(words.left.saturating_sub(1))?;
        }
        if words.integer()? != MARK || words.left != 0 {
            return Err(damaged(format_args!("the record {name} does not have its stated length")));
        }
    }
    // The checksum of gzip follows the index.
    io::copy(&mut words.bytes.take(1 << 30), &mut io::sink()).map_err(damaged)?;
    Ok(objects)
}

impl<R: Read> Words<R> {
    fn take(&mut self, count: u64) -> Result<(), String> {
        self.left = self
            .left
            .checked_sub(count)
            .ok_or_else(|| damaged("a record is too short for its content"))?;
        Ok(())
    }

    fn skip(&mut self, count: u64) -> Result<(), String> {
        self.take(count)?;
        io::copy(&mut (&mut self.bytes).take(8 * count), &mut io::sink()).map(drop).map_err(damaged)
    }

    fn integer(&mut self) -> Result<i64, String> {
        let mut word = [0; 8];
        self.take(1)?;
        self.bytes.read_exact(&mut word).map_err(damaged)?;
        Ok(i64::from_le_bytes(word))
    }

    fn list<T>(
        &mut self,
        mut item: impl FnMut(&mut Self) -> Result<T, String>,
    ) -> Result<Vec<T>, String> {
        let count = u64::try_from(self.integer()?)
            .ok()
            .filter(|&count| count <= self.left.min(MAX_RECORD_WORDS));
        (0..count.ok_or_else(|| damaged("a list is longer than it can be"))?)
            .map(|_| item(self))
            .collect()
    }

    fn text(&mut self) -> Result<String, String> {
        Ok(decode(&self.list(|words| Ok(words.integer()? as u8))?))
    }

    fn numbers(&mut self) -> Result<Vec<f64>, String> {
        self.list(|words| Ok(f64::from_bits(words.integer()? as u64)))
    }

    /// A record does not say its kind, so that follows from its name.
    fn object(&mut self, name: &str, builder: &mut Builder) -> Result<Option<Object>, String> {
        let own = name.rsplit('/').next().unwrap_or(name);
        if own.starts_with("weight[") {
            return Ok(Some(Object::Cube(self.cube(builder)?)));
        } else if self.left > MAX_RECORD_WORDS {
            return Err(format!("its record {name} is over the limit of {MAX_RECORD_WORDS} words"));
        }
        Ok(Some(match own.trim_end_matches('N') {
            "Tags" | "QTags" | "Transform" | "QTransform" | "CorrectionLabels" => {
                Object::Texts(self.list(Self::text)?)
            }
            "State" | "CKM" | "CKM2" | "Combinations" | "CombineBins" | "Parameters"
            | "UserData" => Object::Numbers(self.numbers()?),
            "Corrections" => Object::Lists(self.list(Self::numbers)?),
            "reference" | "reference_internal" => {
                let (edges, contents) = (self.numbers()?, self.numbers()?);
                self.skip(self.left.saturating_sub(1))?;
                Object::Histogram(Histogram { edges, contents })
            }
            _ => return Ok(None),
        }))
    }

    fn cube(&mut self, builder: &mut Builder) -> Result<Cube, String> {
        let nodes = [self.numbers()?, self.numbers()?, self.numbers()?];
        let [_, rows, columns] = nodes.each_ref().map(Vec::len);
        let size = cube_size(nodes.each_ref().map(Vec::len))?;
        if self.integer()? != size as i64 {
            return Err(damaged("an array does not have a weight for each node"));
        }
        self.take(size as u64)?;
        require_memory("an array of its weights", size * size_of::<Cell>())?;
        let (mut cells, mut row) = (Vec::new(), vec![0; 8 * columns]);
        for index in 0..size / columns.max(1) {
            self.bytes.read_exact(&mut row).map_err(damaged)?;
            let weights = (0..).zip(row.as_chunks().0.iter().copied().map(f64::from_le_bytes));
            let cell = |(column, weight)| {
                ([(index / rows) as u16, (index % rows) as u16, column, 0], weight)
            };
            cells.extend(weights.filter(|&(_, weight)| weight != 0.0).map(cell));
        }
        Ok(Cube { nodes, cells: builder.store(&cells).map_err(|error| error.cause)? })
    }
}

//! As much of ROOT's container as an APPLgrid needs.
//!
//! A ROOT file is a tree of *directories*, each with a list of *keys*. A key has the class and the name of an
//! object, and says where its bytes are. All numbers are big-endian.

mod bytes;
mod classes;
mod compression;

use std::collections::BTreeMap;
use std::io::{Read, Seek, SeekFrom};

use partongrid_foreign::{Builder, Input, MAX_BYTES, ReadSeek};
use partongrid_support::require_memory;

use crate::objects::Objects;
use bytes::{Bytes, damaged};

/// The most that ROOT itself allows in one object.
const MAX_OBJECT_BYTES: usize = 1 << 30;

/// Whether these first bytes are those of a ROOT file.
pub(crate) fn starts(head: &[u8]) -> bool {
    head.starts_with(b"root\0")
}

/// False only for a sound ROOT file that holds no grid.
pub(crate) fn may_hold_grid(input: &Input) -> bool {
    File::open(input).and_then(|mut file| file.grids()).map_or(true, |grids| !grids.is_empty())
}

/// Reads the objects of the file's grid.
pub(crate) fn read(input: &Input, builder: &mut Builder) -> Result<Objects, String> {
    let mut file = File::open(input)?;
    let mut grids = file.grids()?;
    let names = Vec::from_iter(grids.keys().map(String::as_str)).join(", ");
    let keys = match grids.len() {
        0 => return Err("this ROOT file holds no APPLgrid".to_owned()),
        1 => grids.into_values().next().unwrap_or_default(),
        _ => {
            builder.warn(format_args!(
                "it holds the grids {names}, and only the one called grid is read"
            ));
            grids
                .remove("grid")
                .ok_or_else(|| format!("it holds the grids {names}, and none is called grid"))?
        }
    };
    let mut objects = Objects::default();
    for key in keys {
        let own = match key.is_directory() {
            true => Vec::from_iter(
                file.directory(key.content())?
                    .into_iter()
                    .map(|own| (format!("{}/{}", key.name, own.name), own)),
            ),
            false => vec![(key.name.clone(), key)],
        };
        for (name, key) in own.into_iter().filter(|(_, key)| classes::is_known(&key.class)) {
            let object =
                file.object(&key).and_then(|bytes| classes::read(&key.class, &bytes, builder));
            objects.insert(name.clone(), object.map_err(|cause| format!("{name}: {cause}"))?)?;
        }
    }
    Ok(objects)
}

struct Key {
    class: String,
    name: String,
    /// Where the key stands in front of its object.
    place: u64,
    key_bytes: usize,
    /// Those of the key and of the object as it is stored.
    stored_bytes: usize,
    object_bytes: usize,
    /// An object that was written several times has a higher cycle each time.
    cycle: i16,
}

impl Key {
    fn read(bytes: &mut Bytes<'_>) -> Result<Self, String> {
        let (stored_bytes, version, object_bytes) = (bytes.count()?, bytes.i16()?, bytes.count()?);
        bytes.take(4)?;
        let (key_bytes, cycle) = (bytes.i16()? as u16 as usize, bytes.i16()?);
        let (place, _) = (bytes.offset(version > 1000)?, bytes.offset(version > 1000)?);
        let (class, name, _) = (bytes.text()?, bytes.text()?, bytes.text()?);
        Ok(Self { class, name, place, key_bytes, stored_bytes, object_bytes, cycle })
    }

    fn is_directory(&self) -> bool {
        matches!(self.class.as_str(), "TDirectory" | "TDirectoryFile")
    }

    fn content(&self) -> u64 {
        self.place + self.key_bytes as u64
    }
}

struct File<'a> {
    bytes: Box<dyn ReadSeek + 'a>,
    size: u64,
    /// No part of a sound file is read twice, so this stays near its size.
    read_bytes: u64,
    unpacked_bytes: u64,
}

impl<'a> File<'a> {
    fn open(input: &'a Input) -> Result<Self, String> {
        let mut bytes = input.open().map_err(|error| error.cause)?;
        let size = bytes.seek(SeekFrom::End(0)).map_err(|error| error.to_string())?;
        Ok(Self { bytes, size, read_bytes: 0, unpacked_bytes: 0 })
    }

    /// The bytes at a place. There are fewer than `count` if the file ends before.
    fn at(&mut self, place: u64, count: usize) -> Result<Vec<u8>, String> {
        let (count, mut bytes) = ((count as u64).min(self.size.saturating_sub(place)), Vec::new());
        self.read_bytes += count;
        if self.read_bytes > 2 * self.size + 1024 {
            return Err(damaged("its keys lead to the same bytes again and again"));
        }
        require_memory("an object", count as usize)?;
        bytes.reserve_exact(count as usize);
        let read = self
            .bytes
            .seek(SeekFrom::Start(place))
            .and_then(|_| (&mut self.bytes).take(count).read_to_end(&mut bytes));
        read.map(|_| bytes).map_err(|error| error.to_string())
    }

    /// The keys of each directory that holds a grid, by the directory's name.
    fn grids(&mut self) -> Result<BTreeMap<String, Vec<Key>>, String> {
        let head = self.at(0, 64)?;
        if !starts(&head) {
            return Err("this is a compressed ROOT file; unpack it first".to_owned());
        }
        let mut head = Bytes(&head[4..]);
        let (is_large, begin) = (head.count()? >= 1_000_000, head.count()?);
        head.take(if is_large { 24 } else { 16 })?;
        let (top, mut grids) = (self.directory((begin + head.count()?) as u64)?, BTreeMap::new());
        for key in top.into_iter().filter(Key::is_directory) {
            let keys = self.directory(key.content())?;
            if keys.iter().any(|own| own.name == "Tags" && own.class == "TFileString") {
                grids.insert(key.name, keys);
            }
        }
        Ok(grids)
    }

    /// The keys of the directory at a place, each in its last cycle, in the sequence of the file.
    fn directory(&mut self, place: u64) -> Result<Vec<Key>, String> {
        let head = self.at(place, 42)?;
        let mut head = Bytes(&head);
        let is_large = head.i16()? > 1000;
        head.take(8)?;
        let list_bytes = head.count()?;
        head.take(if is_large { 20 } else { 12 })?;
        let list = match head.offset(is_large)? {
            0 => return Err(damaged("it was never closed, so it has no list of its objects")),
            place => self.at(place, list_bytes)?,
        };
        let mut list = Bytes(&list);
        Key::read(&mut list)?;
        let mut latest = BTreeMap::<String, Key>::new();
        for _ in 0..list.count()? {
            let key = Key::read(&mut list)?;
            if latest.get(&key.name).is_none_or(|known| known.cycle < key.cycle) {
                latest.insert(key.name.clone(), key);
            }
        }
        let mut keys = Vec::from_iter(latest.into_values());
        keys.sort_by_key(|key| key.place);
        Ok(keys)
    }

    fn object(&mut self, key: &Key) -> Result<Vec<u8>, String> {
        self.unpacked_bytes += key.object_bytes as u64;
        if key.object_bytes > MAX_OBJECT_BYTES || self.unpacked_bytes > MAX_BYTES {
            return Err(format!(
                "it is over the limit of {MAX_OBJECT_BYTES} bytes in an object, or of {MAX_BYTES} in all"
            ));
        }
        let count = key.stored_bytes.saturating_sub(key.key_bytes);
        let stored = self.at(key.content(), count)?;
        if stored.len() < count {
            return Err(damaged("it ends too early"));
        }
        if count < key.object_bytes {
            compression::unpack(&stored, key.object_bytes)
        } else {
            Ok(stored)
        }
    }
}

//! The bytes of a file, or of a member of an archive.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use flate2::read::MultiGzDecoder;
use partongrid_support::{FileError, HEAD_BYTES, Scratch};

/// Bytes that can be read from any place.
pub trait ReadSeek: Read + Seek {}

impl<T: Read + Seek> ReadSeek for T {}

/// What a grid is read from. It can be read any number of times.
#[derive(Debug)]
pub struct Input {
    name: PathBuf,
    /// The content of a member of an archive. A file is read from its name.
    member: Option<Scratch>,
}

impl Input {
    /// The file or folder at `path`.
    pub fn file(path: &Path) -> Self {
        Self { name: path.to_owned(), member: None }
    }

    pub(crate) fn member(name: PathBuf, content: Scratch) -> Self {
        Self { name, member: Some(content) }
    }

    /// What messages call the input. For a file, that is its path.
    pub fn name(&self) -> &Path {
        &self.name
    }

    /// Whether the input is a member of an archive, which has no path that could be opened.
    pub fn is_member(&self) -> bool {
        self.member.is_some()
    }

    /// An error that names the input.
    pub fn fault(&self, cause: impl Display) -> FileError {
        FileError::new(&self.name, None, cause)
    }

    /// Starts to read the bytes as they are stored.
    pub fn open(&self) -> Result<Box<dyn ReadSeek + '_>, FileError> {
        Ok(match &self.member {
            Some(content) => Box::new(Member { content, position: 0 }),
            None => Box::new(File::open(&self.name).map_err(|error| self.fault(error))?),
        })
    }

    /// Starts to read the bytes, with gzip undone if they are compressed with it.
    pub fn inflated(&self) -> Result<Box<dyn Read + '_>, FileError> {
        let (mut stored, mut magic) = (BufReader::with_capacity(1 << 16, self.open()?), Vec::new());
        (&mut stored).take(2).read_to_end(&mut magic).map_err(|error| self.fault(error))?;
        let is_gzip = magic == b"\x1f\x8b";
        let stored = io::Cursor::new(magic).chain(stored);
        Ok(if is_gzip { Box::new(MultiGzDecoder::new(stored)) } else { Box::new(stored) })
    }

    /// Whether the input can be looked at without using it up, which a pipe cannot.
    pub fn can_be_peeked(&self) -> bool {
        self.is_member() || self.name.is_file()
    }

    /// The first bytes, with gzip undone. They are empty if the input cannot be read or peeked.
    pub fn head(&self) -> Vec<u8> {
        let mut head = Vec::new();
        if let Some(Ok(bytes)) = self.can_be_peeked().then(|| self.inflated()) {
            // Whatever came before a fault is enough to tell the kind of the file.
            drop(bytes.take(HEAD_BYTES as u64).read_to_end(&mut head));
        }
        head
    }
}

struct Member<'a> {
    content: &'a Scratch,
    position: u64,
}

impl Read for Member<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let start = self.position.min(self.content.size());
        let end = self.content.size().min(start + buffer.len() as u64);
        let bytes = self.content.read(start..end).map_err(io::Error::other)?;
        buffer[..bytes.len()].copy_from_slice(&bytes);
        self.position += bytes.len() as u64;
        Ok(bytes.len())
    }
}

impl Seek for Member<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(step) => self.position.checked_add_signed(step),
            SeekFrom::End(step) => self.content.size().checked_add_signed(step),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

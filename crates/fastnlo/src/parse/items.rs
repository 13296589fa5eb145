//! The items of a table, each of which has a line of its own.

use std::fmt::Display;

use partongrid_foreign::{Lines, MAX_NODES, decode};
use partongrid_support::FileError;
use partongrid_support::numbers::{leading_number, whole};

use crate::table::MARK;

/// For all the text of a table, and for all its nodes and other lists that stay in memory.
const MAX_HELD_BYTES: usize = 256 << 20;

pub(super) struct Items<'a> {
    lines: Lines<'a>,
    held_bytes: usize,
}

impl<'a> Items<'a> {
    pub(super) fn new(lines: Lines<'a>) -> Self {
        Self { lines, held_bytes: 0 }
    }

    pub(super) fn fault(&self, cause: impl Display) -> FileError {
        self.lines.fault(cause)
    }

    #[cold]
    fn cut_short(&self) -> FileError {
        self.fault("the table ends too early; it may be cut short")
    }

    /// Counts what is kept in memory, so that a small gzipped file cannot fill it.
    pub(super) fn hold(&mut self, bytes: usize) -> Result<(), FileError> {
        self.held_bytes = self.held_bytes.saturating_add(bytes);
        match self.held_bytes <= MAX_HELD_BYTES {
            true => Ok(()),
            false => Err(self.fault(format_args!(
                "without its coefficients, the table is over the limit of {MAX_HELD_BYTES} bytes"
            ))),
        }
    }

    /// Moves to the next line that is not blank. Returns false at the end.
    #[inline]
    fn advance(&mut self) -> Result<bool, FileError> {
        while self.lines.advance()? {
            if !self.lines.line().is_empty() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn is_at_mark(&self) -> bool {
        self.lines.line() == MARK.as_bytes()
    }

    pub(super) fn mark(&mut self) -> Result<(), FileError> {
        match self.advance()? {
            true if self.is_at_mark() => Ok(()),
            true => Err(self
                .lines
                .unexpected(format_args!("the line {MARK} that divides a fastNLO table"))),
            false => Err(self.cut_short()),
        }
    }

    /// The lines that are not blank, up to the next mark. There may be `most` of them.
    pub(super) fn until_mark(&mut self, most: usize) -> Result<Vec<String>, FileError> {
        let mut all = Vec::new();
        while all.len() <= most {
            if !self.advance()? {
                return Err(self.cut_short());
            } else if self.is_at_mark() {
                return Ok(all);
            }
            self.hold(size_of::<String>() + self.lines.line().len())?;
            all.push(decode(self.lines.line()));
        }
        Err(self.lines.unexpected(format_args!("the line {MARK} after the bins")))
    }

    /// The first item of the next block, or `None` if the table has ended after the last mark.
    pub(super) fn integer_unless_end(&mut self) -> Result<Option<i32>, FileError> {
        if !self.advance()? {
            return Ok(None);
        } else if !self.is_at_mark() {
            return self.current_integer().map(Some);
        }
        while self.advance()? {
            if !self.is_at_mark() && self.lines.line() != b"\x1a" {
                return Err(
                    self.fault("more follows the end of the table, as if two files were joined")
                );
            }
        }
        Ok(None)
    }

    /// A number that may be infinite or NaN.
    #[inline]
    pub(super) fn any_number(&mut self) -> Result<f64, FileError> {
        if self.advance()? { self.current_number() } else { Err(self.cut_short()) }
    }

    #[inline]
    fn current_number(&self) -> Result<f64, FileError> {
        match self.lines.line() {
            b"0" => Ok(0.0),
            line => match leading_number(line) {
                Some((value, length)) if length == line.len() => Ok(value),
                _ => Err(self.lines.unexpected("a number")),
            },
        }
    }

    #[inline]
    pub(super) fn number(&mut self) -> Result<f64, FileError> {
        let value = self.any_number()?;
        if value.is_finite() { Ok(value) } else { Err(self.lines.unexpected("a finite number")) }
    }

    fn current_integer(&self) -> Result<i32, FileError> {
        whole(self.current_number()?).ok_or_else(|| self.lines.unexpected("a whole number"))
    }

    pub(super) fn integer(&mut self) -> Result<i32, FileError> {
        if self.advance()? { self.current_integer() } else { Err(self.cut_short()) }
    }

    pub(super) fn flag(&mut self) -> Result<bool, FileError> {
        match self.integer()? {
            flag @ (0 | 1) => Ok(flag == 1),
            _ => Err(self.lines.unexpected("0 or 1")),
        }
    }

    /// The number of `what`, which may be at most `most`.
    pub(super) fn count(&mut self, what: &str, most: usize) -> Result<usize, FileError> {
        let count = usize::try_from(self.integer()?).ok().filter(|&count| count <= most);
        count.ok_or_else(|| {
            self.lines.unexpected(format_args!("the number of {what}, which is at most {most}"))
        })
    }

    /// Reads a count that is known already.
    #[inline]
    pub(super) fn expect_count(&mut self, what: &str, count: usize) -> Result<(), FileError> {
        match self.any_number()? == count as f64 {
            true => Ok(()),
            false => {
                Err(self.lines.unexpected(format_args!("the number of {what}, which is {count}")))
            }
        }
    }

    pub(super) fn check_unit(&self, unit: i32) -> Result<(), FileError> {
        match (0..=30).contains(&unit) {
            true => Ok(()),
            false => Err(self.lines.unexpected("a unit from 0 to 30, such as 12 for pb")),
        }
    }

    pub(super) fn numbers(&mut self, count: usize) -> Result<Vec<f64>, FileError> {
        self.hold(size_of::<Vec<f64>>() + size_of::<f64>() * count)?;
        (0..count).map(|_| self.number()).collect()
    }

    /// A count, and then so many nodes.
    pub(super) fn nodes(&mut self) -> Result<Vec<f64>, FileError> {
        let count = self.count("nodes", MAX_NODES)?;
        self.numbers(count)
    }

    /// The next line, which may be blank.
    pub(super) fn text(&mut self) -> Result<String, FileError> {
        if !self.lines.advance()? {
            return Err(self.cut_short());
        }
        self.hold(size_of::<String>() + self.lines.line().len())?;
        Ok(decode(self.lines.line()))
    }

    /// A count, and then so many lines.
    pub(super) fn texts(&mut self) -> Result<Vec<String>, FileError> {
        (0..self.count("lines of text", 100_000)?).map(|_| self.text()).collect()
    }
}

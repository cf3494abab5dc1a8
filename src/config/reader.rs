//! Reads parsed TOML while keeping every key's position, and takes keys in any letter case.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::str::FromStr;
use std::time::Duration;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::hints;
use crate::wm::names::{look_up, normalize};

/// What is wrong, and at which byte of the text.
#[derive(Debug)]
pub struct Problem {
    pub at: usize,
    pub cause: String,
}

pub type Parsed<T> = Result<T, Problem>;

/// A value, with the key that it was written under.
#[derive(Clone, Copy)]
pub struct Value<'a> {
    pub key: &'a str,
    pub key_at: usize,
    value: &'a Spanned<DeValue<'a>>,
}

/// A table that remembers which keys were asked for, so that the others can be reported.
pub struct Table<'a> {
    at: usize,
    unread: Vec<Value<'a>>,
    known: Vec<&'static str>,
}

/// Ignores letter case and what separates words: `status-bar`, `STATUS_BAR`, `statusBar`.
fn same_key(written: &str, key: &str) -> bool {
    normalize(written).replace('-', "") == key.replace('-', "")
}

impl<'a> Table<'a> {
    /// Runs `read` on `table`, and refuses any key that it did not ask for.
    pub fn read<T>(table: &'a DeTable<'a>, at: usize, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let entries = table.iter().map(|(key, value)| Value { key: key.get_ref(), key_at: key.span().start, value });
        let mut table = Self { at, unread: entries.collect(), known: Vec::new() };
        table.unread.sort_by_key(|value| value.key_at);
        let result = read(&mut table)?;
        table.refuse_unknown_keys()?;
        Ok(result)
    }

    fn refuse_unknown_keys(&self) -> Parsed<()> {
        let Some(value) = self.unread.first() else { return Ok(()) };
        Err(Problem { at: value.key_at, cause: hints::unknown_key(value.key, &self.known) })
    }

    /// A complaint about the table as a whole, for when all its keys have been asked for. A misspelt
    /// key is the likelier cause, so that is reported instead if there is one.
    pub fn problem(&self, cause: impl Display) -> Problem {
        self.refuse_unknown_keys().err().unwrap_or_else(|| Problem { at: self.at, cause: cause.to_string() })
    }

    /// Reads `key`, if it is there.
    pub fn get<T>(&mut self, key: &'static str, read: impl FnOnce(Value<'a>) -> Parsed<T>) -> Parsed<Option<T>> {
        self.known.push(key);
        let found: Vec<_> = self.unread.extract_if(.., |value| same_key(value.key, key)).collect();
        match found[..] {
            [] => Ok(None),
            [value] => read(value).map(Some),
            [first, second, ..] => {
                Err(Problem { at: second.key_at, cause: format!("{:?} repeats the key {:?}", second.key, first.key) })
            }
        }
    }

    pub fn flag(&mut self, key: &'static str, default: bool) -> Parsed<bool> {
        Ok(self.get(key, Value::boolean)?.unwrap_or(default))
    }

    pub fn string(&mut self, key: &'static str) -> Parsed<Option<String>> {
        self.get(key, |value| value.text().map(str::to_owned))
    }

    /// A time, of which 0 means never.
    pub fn seconds(&mut self, key: &'static str) -> Parsed<Option<Duration>> {
        const YEAR: f64 = 365.0 * 86_400.0;
        let seconds = self.get(key, |value| value.number(0.0..=YEAR))?;
        Ok(seconds.map(Duration::from_secs_f64).filter(|duration| !duration.is_zero()))
    }

    /// Reads `[key]` on top of `base`.
    pub fn section_over<T: Clone>(
        &mut self,
        key: &'static str,
        base: T,
        read: impl FnOnce(&mut Self, T) -> Parsed<T>,
    ) -> Parsed<T> {
        Ok(self.get(key, |value| value.table(|table| read(table, base.clone())))?.unwrap_or(base))
    }

    /// Reads `[key]`.
    pub fn section<T: Default>(&mut self, key: &'static str, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        Ok(self.get(key, |value| value.table(read))?.unwrap_or_default())
    }

    /// Reads every `[[key]]`, however each is spelt, in the file's order. A single `[key]` counts as one.
    pub fn sections<T>(&mut self, key: &'static str, mut read: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        self.known.push(key);
        let found = self.unread.extract_if(.., |value| same_key(value.key, key));
        let mut tables: Vec<_> = found.flat_map(Value::one_or_many).collect();
        tables.sort_by_key(|value| value.value.span().start);
        tables.into_iter().map(|value| value.table(&mut read)).collect()
    }

    /// Takes the keys that have not been asked for.
    pub fn rest(&mut self) -> Vec<Value<'a>> {
        std::mem::take(&mut self.unread)
    }
}

impl<'a> Value<'a> {
    pub fn problem(self, cause: impl Display) -> Problem {
        Problem { at: self.value.span().start, cause: cause.to_string() }
    }

    pub fn expected(self, what: impl Display) -> Problem {
        self.problem(format_args!("{:?} must be {what}", self.key))
    }

    pub fn is_word(self, word: &str) -> bool {
        self.text().is_ok_and(|text| normalize(text) == word)
    }

    pub fn is_none(self) -> bool {
        self.is_word("none")
    }

    pub fn is_table(self) -> bool {
        matches!(self.value.get_ref(), DeValue::Table(_))
    }

    pub fn is_array(self) -> bool {
        matches!(self.value.get_ref(), DeValue::Array(_))
    }

    /// An array's items, or else just this value.
    pub fn one_or_many(self) -> Vec<Self> {
        match self.value.get_ref() {
            DeValue::Array(items) => items.iter().map(|value| Self { value, ..self }).collect(),
            _ => vec![self],
        }
    }

    pub fn table<T>(self, read: impl FnOnce(&mut Table<'a>) -> Parsed<T>) -> Parsed<T> {
        match self.value.get_ref() {
            DeValue::Table(table) => Table::read(table, self.value.span().start, read),
            _ => Err(self.expected("a table")),
        }
    }

    pub fn boolean(self) -> Parsed<bool> {
        match self.value.get_ref() {
            DeValue::Boolean(value) => Ok(*value),
            _ => Err(self.expected("true or false, without quotes")),
        }
    }

    pub fn text(self) -> Parsed<&'a str> {
        match self.value.get_ref() {
            // These end up in C strings.
            DeValue::String(text) if text.contains('\0') => Err(self.expected("text without a NUL character")),
            DeValue::String(text) => Ok(text),
            _ => Err(self.expected("text in quotes")),
        }
    }

    /// An absolute path; `~/` is the home folder.
    pub fn path(self) -> Parsed<PathBuf> {
        let text = self.text()?;
        let path = text.strip_prefix("~/").and_then(|rest| Some(std::env::home_dir()?.join(rest)));
        Some(path.unwrap_or_else(|| text.into()))
            .filter(|path| path.is_absolute())
            .ok_or_else(|| self.expected("a full path, starting with / or ~/"))
    }

    fn as_integer(self) -> Option<i64> {
        let integer = self.value.get_ref().as_integer()?;
        i64::from_str_radix(integer.as_str(), integer.radix()).ok()
    }

    fn expected_number(self, kind: &str, range: &RangeInclusive<impl Display>) -> Problem {
        let hint = if self.text().is_ok() { ", without quotes" } else { "" };
        self.expected(format_args!("{kind} from {} to {}{hint}", range.start(), range.end()))
    }

    pub fn integer<T: TryFrom<i64> + PartialOrd + Display>(self, range: RangeInclusive<T>) -> Parsed<T> {
        let integer = self.as_integer().and_then(|integer| T::try_from(integer).ok());
        integer.filter(|integer| range.contains(integer)).ok_or_else(|| self.expected_number("a whole number", &range))
    }

    pub fn number(self, range: RangeInclusive<f64>) -> Parsed<f64> {
        let float = self.value.get_ref().as_float().and_then(|float| float.as_str().parse().ok());
        float
            .or_else(|| self.as_integer().map(|integer| integer as f64))
            .filter(|number| range.contains(number))
            .ok_or_else(|| self.expected_number("a number", &range))
    }

    /// Anything that parses from a word. A whole number needs no quotes.
    pub fn name<T: FromStr<Err: Display>>(self) -> Parsed<T> {
        let parsed = match self.as_integer() {
            Some(integer) => integer.to_string().parse(),
            None => self.text()?.parse(),
        };
        parsed.map_err(|error| self.problem(error))
    }

    /// The union of a list of names, or of one string of them.
    pub fn names<T: FromStr<Err: Display> + Default + std::ops::BitOr<Output = T>>(self) -> Parsed<T> {
        self.one_or_many().into_iter().try_fold(T::default(), |all, item| Ok(all | item.name()?))
    }

    pub fn one_of<T: Copy>(self, kind: &'static str, choices: &[(&'static str, T)]) -> Parsed<T> {
        let names = choices.iter().map(|(name, _)| format!("{name:?}")).collect::<Vec<_>>().join(", ");
        let text = self.text().map_err(|_| self.expected(format_args!("one of {names}")))?;
        look_up(kind, "", text, choices.iter().copied()).map_err(|error| match error.nearest {
            Some(_) => self.problem(error),
            None => self.problem(format_args!("{error}; the choices are {names}")),
        })
    }

    /// An array of exactly `N` items; `shape` shows what it should look like.
    pub fn array<T, const N: usize>(self, shape: &str, read: impl Fn(Self) -> Parsed<T>) -> Parsed<[T; N]> {
        let items = <[Self; N]>::try_from(self.one_or_many()).map_err(|_| self.expected(shape))?;
        items.into_iter().map(read).collect::<Parsed<Vec<T>>>()?.try_into().map_err(|_| self.expected(shape))
    }

    /// `[X, Y]`
    pub fn point(self) -> Parsed<(i32, i32)> {
        self.array("[X, Y]", |item| item.integer(-1_000_000..=1_000_000)).map(Into::into)
    }

    /// A command line: an array of words, or one string that is split at spaces outside quotes.
    pub fn words(self) -> Parsed<Vec<String>> {
        let words = if self.is_array() {
            self.one_or_many().into_iter().map(Self::name).collect::<Parsed<_>>()?
        } else {
            shlex::split(self.text()?).ok_or_else(|| self.problem("the command has a quote that is never closed"))?
        };
        match words.first() {
            Some(first) if !first.is_empty() => Ok(words),
            _ => Err(self.problem("the command is empty")),
        }
    }
}

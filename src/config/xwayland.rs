//! `[xwayland]`

use super::reader::{Parsed, Table, Value};

#[derive(Debug, Clone, PartialEq)]
pub struct Xwayland {
    /// `None` if the file does not say, which leaves it to the permission mode.
    pub enabled: Option<bool>,
    /// X's pixels for each logical one.
    pub scale: f64,
}

impl Default for Xwayland {
    fn default() -> Self {
        Self { enabled: None, scale: 1.0 }
    }
}

impl Xwayland {
    pub(super) fn read(table: &mut Table<'_>) -> Parsed<Self> {
        Ok(Self {
            enabled: table.get("enabled", Value::boolean)?,
            scale: table.get("scale", |value| value.number(1.0..=4.0))?.unwrap_or(1.0),
        })
    }
}

//! What is installed, by the freedesktop.org specifications: desktop entries and icon themes.
//!
//! Programs reach these types through [`crate::paint`].

mod entry;
mod exec;
mod icon_theme;
mod key_file;
pub mod xdg;

#[cfg(feature = "compositor")]
pub(crate) use entry::is_installed;
pub use entry::{Catalog, Entry, folders};
pub use icon_theme::IconFolders;

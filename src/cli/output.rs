//! Writes to a terminal or a pipe that may have closed, and keeps other people's text from steering it.

use std::fmt::Write as _;
use std::io::{self, Write};

/// Standard output has no reader any more, as after `| head`. It is no failure.
#[derive(Debug, thiserror::Error)]
#[error("standard output is closed")]
pub struct ReaderGone;

pub fn print(bytes: impl AsRef<[u8]>) -> anyhow::Result<()> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(bytes.as_ref()).and_then(|()| stdout.flush()) {
        Ok(()) => Ok(()),
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Err(ReaderGone.into()),
        Err(error) => Err(anyhow::Error::new(error).context("cannot write to standard output")),
    }
}

pub fn print_line(text: &str) -> anyhow::Result<()> {
    print(terminal_safe(text) + "\n")
}

/// Escapes control codes but the newline, and the marks that reorder text. The escape is JSON's,
/// and JSON has such characters only inside strings, so JSON keeps its meaning.
pub fn terminal_safe(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for character in text.chars() {
        let reorders = matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        if reorders || (character.is_control() && character != '\n') {
            let _ = write!(safe, "\\u{:04x}", u32::from(character));
        } else {
            safe.push(character);
        }
    }
    safe
}

#[cfg(test)]
mod tests {
    #[test]
    fn escaped_json_means_the_same() {
        let title = "a\u{1b}[2J\u{9b}31m\u{7f}\u{202e}\\\u{85}é\n";
        let json = super::terminal_safe(&serde_json::to_string(title).unwrap());
        assert!(json.chars().all(|character| character == 'é' || character.is_ascii_graphic()), "{json}");
        assert_eq!(serde_json::from_str::<String>(&json).unwrap(), title);
    }
}

//! The log on standard error, and `RUST_LOG`.

use std::io::{self, IsTerminal};

use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

/// smithay warns on every ordinary start on DRM, and the back end reports the real failures itself.
const DEFAULT_LOG: &str = "warn,lamina=info,smithay::backend::drm=error,smithay::backend::egl::error=error";

pub fn start() {
    let chosen = std::env::var("RUST_LOG").ok().filter(|filter| !filter.is_empty());
    let (filter, ignored) = parse(chosen.as_deref().unwrap_or(DEFAULT_LOG));
    let lines = tracing_subscriber::fmt::layer()
        .with_writer(io::stderr)
        .with_ansi(io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none())
        // It would report a failed write with eprintln, which panics.
        .log_internal_errors(false);
    tracing_subscriber::registry().with(lines).with(filter).init();
    for directive in ignored {
        tracing::error!("ignoring {directive:?} in RUST_LOG: expected LEVEL or MODULE=LEVEL");
    }
}

/// The filter, and the directives that make no sense.
fn parse(text: &str) -> (Targets, Vec<&str>) {
    let directives = text.split(',').map(str::trim).filter(|directive| !directive.is_empty());
    let (good, bad): (Vec<_>, _) = directives.partition(|directive| directive.parse::<Targets>().is_ok());
    let usable = if good.is_empty() { DEFAULT_LOG.to_owned() } else { good.join(",") };
    (usable.parse().unwrap_or_default(), bad)
}

#[cfg(test)]
mod tests {
    use tracing::Level;

    use super::*;

    #[test]
    fn a_bad_directive_costs_only_itself() {
        let (filter, ignored) = parse("warn, lamina::input=trace,smithay=loud,");
        assert_eq!(ignored, ["smithay=loud"]);
        assert!(filter.would_enable("lamina::input::touch", &Level::TRACE));
        assert!(filter.would_enable("smithay", &Level::WARN) && !filter.would_enable("smithay", &Level::INFO));
    }
}

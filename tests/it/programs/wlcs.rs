//! The Wayland conformance suite, against the module in examples/wlcs.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::process::{Command, Stdio};

use crate::fixture::*;

const EXPECTED_FAILURES: &str = "tests/it/programs/wlcs-expected-failures.txt";
const DOCS: &str = "docs/conformance.md";
/// Cases spend most of their time waiting for frames, so this is more than there are cores.
const SHARDS: usize = 4;
/// Seconds, after which a shard counts as hung.
const SHARD_TIMEOUT: &str = "900";

#[derive(Debug, Clone, Copy, PartialEq)]
enum Verdict {
    Passed,
    Failed,
    Skipped,
}

/// A case's verdict, and what it printed.
type Results = BTreeMap<String, (Verdict, String)>;

fn read(path: &str) -> String {
    std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(path)).unwrap()
}

fn output_of(command: &mut Command) -> String {
    let output = command.stderr(Stdio::inherit()).output().unwrap();
    assert!(output.status.success(), "{command:?} failed; scripts/test installs what the tests need");
    String::from_utf8(output.stdout).unwrap()
}

/// `cargo test` has built the module already, unless it was told to build only this test.
fn build_module() -> String {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["build", "--quiet", "--offline", "--example", "lamina_wlcs", "--message-format", "json"]);
    cargo.args((!cfg!(debug_assertions)).then_some("--release")).current_dir(env!("CARGO_MANIFEST_DIR"));
    let messages = output_of(&mut cargo);
    let mut messages = messages.lines().map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap());
    let module = messages.rfind(|message| message["target"]["name"] == "lamina_wlcs").unwrap();
    module["filenames"][0].as_str().unwrap().to_owned()
}

fn run_shard(runner: &str, module: &str, index: usize) -> Results {
    let home = Home::default();
    let mut command = home.command("timeout");
    command.args(["--signal=KILL", SHARD_TIMEOUT, runner, module]);
    command.env("GTEST_TOTAL_SHARDS", SHARDS.to_string()).env("GTEST_SHARD_INDEX", index.to_string());
    let output = command.output().unwrap();
    let stdout = String::from_utf8_lossy(&output.stdout);
    let cases = stdout.split("[ RUN      ] ").skip(1);
    assert!(
        matches!(output.status.code(), Some(0 | 1)) && stdout.contains("[  PASSED  ]"),
        "the suite crashed or hung ({}) in {}\n{}",
        output.status,
        cases.last().unwrap_or("its start-up"),
        String::from_utf8_lossy(&output.stderr)
    );
    cases.map(read_case).collect()
}

fn read_case(text: &str) -> (String, (Verdict, String)) {
    let name = text.lines().next().unwrap();
    let marks =
        [("[       OK ]", Verdict::Passed), ("[  FAILED  ]", Verdict::Failed), ("[     SKIP ]", Verdict::Skipped)];
    let ends = marks.into_iter().filter_map(|(mark, verdict)| Some((text.find(mark)?, verdict)));
    let (end, verdict) = ends.min_by_key(|(end, _)| *end).unwrap_or_else(|| panic!("no verdict for {text}"));
    (name.to_owned(), (verdict, text[..end].to_owned()))
}

#[test]
fn every_case_passes_but_those_listed() {
    let runner = output_of(Command::new("pkg-config").args(["--variable=test_runner", "wlcs"]));
    let (runner, module) = (runner.trim(), &build_module());
    let results: Results = std::thread::scope(|scope| {
        let shards: Vec<_> = (0..SHARDS).map(|index| scope.spawn(move || run_shard(runner, module, index))).collect();
        shards.into_iter().flat_map(|shard| shard.join().unwrap()).collect()
    });
    let named = |wanted: Verdict| -> BTreeSet<&str> {
        results.iter().filter(|(_, (verdict, _))| *verdict == wanted).map(|(name, _)| name.as_str()).collect()
    };
    let [passed, failed, skipped] = [Verdict::Passed, Verdict::Failed, Verdict::Skipped].map(named);
    let list = read(EXPECTED_FAILURES);
    let expected: BTreeSet<_> = list.lines().filter(|line| !line.is_empty() && !line.starts_with('#')).collect();

    let surprises: String = failed.difference(&expected).map(|name| results[*name].1.as_str()).collect();
    assert!(surprises.is_empty(), "these cases failed:\n{surprises}");
    let stale: Vec<_> = expected.intersection(&passed).collect();
    // A protocol that went missing would otherwise only turn passes into skips.
    let counts = format!("| {} | {} | {} |", passed.len(), failed.len(), skipped.len());
    assert!(read(DOCS).contains(&counts), "{DOCS} should say: {counts}\nof the listed cases, these passed: {stale:#?}");
}

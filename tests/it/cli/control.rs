//! `lamina msg` and its socket.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::net::Shutdown;
use std::os::unix::net::UnixStream;

use lamina::control::{MAX_REQUEST, socket_beside};
use serde_json::Value;

use super::mutate;
use crate::fixture::*;

fn connect(lamina: &Lamina) -> UnixStream {
    let stream = UnixStream::connect(socket_beside(&lamina.socket())).unwrap();
    stream.set_read_timeout(Some(TIMEOUT)).unwrap();
    stream
}

fn send(lamina: &Lamina, request: &[u8]) -> UnixStream {
    let mut stream = connect(lamina);
    // The compositor may have answered and closed already.
    let _ = stream.write_all(request);
    stream
}

fn first_line(stream: &UnixStream) -> String {
    BufReader::new(stream).lines().next().unwrap().unwrap()
}

fn open_files(lamina: &Lamina) -> usize {
    fs::read_dir(format!("/proc/{}/fd", lamina.pid())).unwrap().count()
}

/// Starts a subscriber, and returns once it hears events.
fn subscribe(lamina: &Lamina, start: impl Fn() -> Guest) -> Guest {
    let events = start();
    lamina.wait_for("a first event", || {
        lamina.client().toplevel("probe", RED);
        !events.stdout().is_empty()
    });
    events
}

#[test]
fn titles_cannot_steer_the_terminal() {
    let title = "a\u{1b}]0;x\u{7}\u{9b}2J\u{7f}\u{202e}\"\n";
    let lamina = Lamina::start();
    let events = subscribe(&lamina, || lamina.spawn_msg("events"));
    let mut client = lamina.client();
    client.toplevel(title, RED);
    lamina.wait_for_window(|window| window.title == title);
    lamina.wait_for("its event", || events.stdout().contains("2J"));

    let outputs = ["windows", "windows --json", "dump", "dump --json"].map(|line| lamina.msg(line));
    for output in outputs.into_iter().chain([events.stdout()]) {
        assert!(!output.contains(|c: char| c == '\u{202e}' || (c.is_control() && c != '\n')), "{output:?}");
    }
}

#[test]
fn events_are_json_lines_until_the_compositor_quits() {
    let mut lamina = Lamina::start();
    let mut events = subscribe(&lamina, || lamina.spawn_msg("events"));
    let mut client = lamina.client();
    client.toplevel("watched", RED);
    lamina.wait_for("its event", || events.stdout().contains("watched"));
    lamina.msg("quit");
    assert!(lamina.wait_for_exit().status.success());

    let events = events.wait();
    assert!(events.status.success(), "{events:?}");
    assert!(events.stdout.lines().all(|line| serde_json::from_str::<Value>(line).unwrap()["event"].is_string()));
    assert!(!socket_beside(&lamina.socket()).exists() && !lamina.socket().exists());
}

#[test]
fn losing_the_permission_ends_the_events() {
    let lamina = Lamina::start();
    let mut events = subscribe(&lamina, || lamina.spawn("lamina msg events"));
    lamina.reconfigure("[permissions]\nmode = 'strict'");
    let events = events.wait();
    assert!(events.status.code() == Some(1) && events.stderr.contains("withdrawn"), "{events:?}");
    assert!(lamina.run("lamina msg events").stderr.contains("dump"));
}

#[test]
fn msg_writes_files_itself() {
    let lamina = Lamina::start();
    let mut client = lamina.client();
    client.toplevel("red", RED);
    fs::create_dir(lamina.path("here")).unwrap();
    for line in ["screenshot shot.png", "screenshot - > piped.png", "inspect stack.svg", "inspect stack.PNG"] {
        let run = lamina.run(&format!("sh -c 'cd here && lamina msg {line}'"));
        assert!(run.status.success(), "{run:?}");
    }
    Screenshot::load(lamina.path("here/shot.png")).assert_pixel(400, 300, RED);
    Screenshot::load(lamina.path("here/piped.png")).assert_pixel(400, 300, RED);
    Screenshot::load(lamina.path("here/stack.PNG"));
    assert!(fs::read_to_string(lamina.path("here/stack.svg")).unwrap().contains("base-application"));

    for (line, expected) in [
        ("screenshot nowhere/shot.png", "cannot write nowhere/shot.png"),
        ("inspect stack.gif", ".svg or .png"),
        ("inspect stack.svg --display nope", "nope"),
        ("scale NaN", "finite"),
        ("launch -- no-such-program", "no such program"),
    ] {
        let error = lamina.try_msg(line).unwrap_err();
        assert!(error.contains(expected), "{line}: {error}");
    }
}

#[test]
fn a_closed_pipe_is_no_error() {
    let lamina = Lamina::start();
    for line in ["msg dump", "msg windows --json", "completions bash", "man", "check", "--help"] {
        let (_, writer) = std::io::pipe().unwrap();
        let output = lamina.command(BINARY).args(line.split(' ')).stdout(writer).output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{line}: {output:?}");
    }
}

#[test]
fn a_request_may_arrive_in_pieces_but_not_without_end() {
    let lamina = Lamina::start();
    let mut slow = send(&lamina, b"{\"windows\":");
    lamina.msg("windows");
    slow.write_all(b"{\"json\":true}}\n").unwrap();
    assert_eq!(first_line(&slow), "{\"windows\":[]}");

    assert!(first_line(&send(&lamina, &vec![b' '; MAX_REQUEST + 1])).contains("longer than 64 KiB"));
}

#[test]
fn peers_that_stall_hold_up_nobody_and_leave_nothing() {
    let lamina = Lamina::start();
    lamina.screenshot();
    let before = open_files(&lamina);

    let unread = [(); 3].map(|()| send(&lamina, b"{\"screenshot\":{\"file\":\"\"}}\n"));
    let subscribers = [(); 65].map(|()| {
        let stream = send(&lamina, b"\"events\"\n");
        (first_line(&stream), stream)
    });
    assert!(subscribers[63].0 == "\"done\"" && subscribers[64].0.contains("already"));
    let silent = [(); 300].map(|()| connect(&lamina));

    let mut client = lamina.client();
    client.toplevel("bystander", RED);
    lamina.wait_for_pixel(400, 300, RED);
    assert!(open_files(&lamina) < before + 280);

    drop((unread, subscribers, silent, client));
    lamina.wait_for("the descriptors to be closed", || open_files(&lamina) <= before);
}

#[test]
fn running_out_of_descriptors_is_survived() {
    let lamina = Lamina::builder().wrapper("prlimit --nofile=48").start();
    let hogs = [(); 60].map(|()| connect(&lamina));
    lamina.wait_for("the descriptors to run out", || open_files(&lamina) >= 47);
    let mut waiting = lamina.spawn_msg("windows");
    drop(hogs);
    assert!(waiting.wait().status.success());
}

#[test]
fn mutated_requests_are_all_answered() {
    // None of these is a few edits away from a command that starts a program or ends the session.
    const SEEDS: [&str; 14] = [
        r#"{"windows":{"json":true}}"#,
        r#"{"input":{"event":{"tap":{"x":10,"y":10}}}}"#,
        r#"{"input":{"event":{"swipe":{"x1":1,"y1":1,"x2":90,"y2":9,"milliseconds":1}}}}"#,
        r#"{"input":{"event":{"scroll":{"down":1,"right":1}}}}"#,
        r#"{"input":{"event":{"key":{"name":"Alt+Tab"}}}}"#,
        r#"{"add-token":{"window_type":"2013"}}"#,
        r#"{"mode":{"mode":"freeform"}}"#,
        r#"{"move":{"x":1,"y":1}}"#,
        r#"{"resize":{"width":100,"height":100}}"#,
        r#"{"divider":{"percent":50}}"#,
        r#"{"scale":{"scale":1}}"#,
        r#"{"rotate":{"degrees":"90"}}"#,
        r#"{"animation-scale":{"scale":1}}"#,
        r#"{"toast":{"long":true,"text":"hello"}}"#,
    ];
    const EXTREMES: [&str; 9] =
        ["0", "-1", "255", "2147483647", "-2147483648", "4294967295", "1e300", "-1e300", "1e-300"];
    let lamina = Lamina::builder().config("[bindings]\ndefaults = false").output("200x200").start();
    let mut client = lamina.client();
    client.toplevel("target", RED);

    let mut random = fastrand::Rng::with_seed(8);
    for round in 0..1500 {
        let seed = random.choice(SEEDS).unwrap();
        let request = if round % 2 == 0 {
            mutate(&mut random, seed.as_bytes(), &["{", "]", "\"", "\\u0000", "\n", "null", "9", "é"])
        } else {
            // Well-formed, with senseless numbers.
            let mut parts = seed.split(':');
            let first = parts.next().unwrap().to_owned();
            let text = parts.fold(first, |text, part| match part.trim_start_matches(|c: char| c.is_ascii_digit()) {
                rest if rest.len() < part.len() => format!("{text}:{}{rest}", random.choice(EXTREMES).unwrap()),
                _ => format!("{text}:{part}"),
            });
            text.into_bytes()
        };
        let stream = send(&lamina, &request);
        let _ = stream.shutdown(Shutdown::Write);
        let answer = BufReader::new(&stream).lines().next().and_then(Result::ok).unwrap_or_default();
        assert!(serde_json::from_str::<Value>(&answer).is_ok(), "no answer to {}", request.escape_ascii());
        if round % 20 == 0 {
            client.roundtrip();
        }
    }
    lamina.wait_for_drawn_window(|window| window.app_id == "target");
}

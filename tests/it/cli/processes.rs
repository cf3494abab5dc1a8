//! Children, services and signals.

use std::fs;
use std::os::unix::net::UnixDatagram;
use std::path::Path;

use rustix::process::{Pid, Signal, kill_process};

use crate::fixture::*;

/// A service that appends its pid to the file `name` and then runs `rest`.
fn service(name: &str, rest: &str) -> String {
    format!("[[service]]\ncommand = ['sh', '-c', 'echo $$ >> {name}; {rest}']\n")
}

/// The pid of the `nth` run of such a service.
#[track_caller]
fn run_of(lamina: &Lamina, name: &str, nth: usize) -> i32 {
    lamina.wait_for(name, || fs::read_to_string(lamina.path(name)).ok()?.lines().nth(nth)?.parse().ok())
}

/// A zombie counts as alive, as it shows that nobody has reaped it.
fn exists(pid: i32) -> bool {
    Path::new(&format!("/proc/{pid}")).exists()
}

fn proc_file(pid: i32, name: &str) -> String {
    fs::read_to_string(format!("/proc/{pid}/{name}")).unwrap_or_default()
}

fn kill(pid: i32) {
    kill_process(Pid::from_raw(pid).unwrap(), Signal::KILL).unwrap();
}

#[test]
fn a_child_starts_clean_and_is_reaped() {
    let lamina = Lamina::builder()
        .wrapper("prlimit --nofile=256:512 sh -c 'exec \"$@\" 9</dev/zero' sh env --block-signal --ignore-signal=USR1")
        .env("DISPLAY", ":99")
        .env("NOTIFY_SOCKET", "/nonexistent")
        .command("sleep 600")
        .start();
    let child: i32 = proc_file(lamina.pid(), &format!("task/{}/children", lamina.pid())).trim().parse().unwrap();
    lamina.wait_for("sleep to settle", || proc_file(child, "stat").contains("(sleep) S"));
    let [status, stat, limits, environ] = ["status", "stat", "limits", "environ"].map(|name| proc_file(child, name));
    let descriptors = fs::read_dir(format!("/proc/{child}/fd")).unwrap().count();
    kill(child);

    assert_eq!(descriptors, 3);
    assert!(status.contains("SigBlk:\t0000000000000000"), "{status}");
    let ignored = status.lines().find_map(|line| line.strip_prefix("SigIgn:\t")).unwrap();
    assert_eq!(u64::from_str_radix(ignored, 16).unwrap() & 0x7fff_ffff, 0);
    assert_eq!(stat.split(' ').nth(5).unwrap(), child.to_string(), "it leads a session of its own");
    let open_files = |limits: &str| {
        let line = limits.lines().find(|line| line.starts_with("Max open files")).unwrap();
        line.split_whitespace().nth(3).unwrap().to_owned()
    };
    assert_eq!([open_files(&limits), open_files(&proc_file(lamina.pid(), "limits"))], ["256", "512"]);
    let variables: Vec<_> = environ.split('\0').collect();
    assert!(variables.contains(&"WAYLAND_DISPLAY=wayland-test") && variables.contains(&"XDG_CURRENT_DESKTOP=lamina"));
    assert!(!variables.iter().any(|variable| *variable == "DISPLAY=:99" || variable.starts_with("NOTIFY_")));
    lamina.wait_for("the child to be reaped", || !exists(child));
}

#[test]
fn arguments_never_meet_a_shell() {
    let lamina = Lamina::start();
    lamina.msg("spawn -- touch 'a b; $HOME > c'");
    lamina.wait_for("the file", || lamina.path("a b; $HOME > c").exists());
}

#[test]
fn only_the_service_gets_its_permissions() {
    let window = "exec lamina window --type status-bar --size matchx20 --gravity top";
    let permissions = "permissions = ['internal-system-window', 'status-bar-service']";
    let lamina =
        Lamina::with_config(&format!("[permissions]\nmode = 'strict'\n{}{permissions}", service("bar", window)));
    let first = run_of(&lamina, "bar", 0);
    lamina.wait_for_window(|window| window.pid == first);
    assert_eq!(lamina.try_window("--type navigation-bar").err().unwrap(), "permission-denied");

    kill(first);
    let second = run_of(&lamina, "bar", 1);
    lamina.wait_for_window(|window| window.pid == second);
}

#[test]
fn a_failing_service_backs_off() {
    let lamina = Lamina::with_config(&(service("runs", "exit 3") + "[[service]]\ncommand = ['no-such-program']"));
    for cause in ["it ended (exit status: 3)", "install it, or give its full path"] {
        for delay in ["100ms", "200ms", "400ms"] {
            lamina.wait_for(delay, || lamina.log().contains(&format!("{cause}; starting it again in {delay}")));
        }
    }
    run_of(&lamina, "runs", 3);
}

#[test]
fn services_follow_the_config_and_end_with_the_compositor() {
    let [kept, added] = ["kept", "added"].map(|name| service(name, "exec sleep 600"));
    let stubborn = "[[service]]\ncommand = ['sh', '-c', 'trap \"\" TERM; echo $$ > stubborn; exec sleep 600']\n";
    let mut lamina = Lamina::with_config(&(kept.clone() + stubborn));
    let [kept_pid, stubborn_pid] = ["kept", "stubborn"].map(|name| run_of(&lamina, name, 0));

    lamina.reconfigure(&(added + &kept));
    let added_pid = run_of(&lamina, "added", 0);
    lamina.wait_for("the removed service to be killed", || !exists(stubborn_pid));
    assert!(exists(kept_pid));

    lamina.msg("quit");
    lamina.wait_for_exit();
    assert!(!exists(kept_pid) && !exists(added_pid));
}

#[test]
fn a_service_loses_its_connection_when_its_entry_goes() {
    let window = "trap \"\" TERM; setsid lamina window --type system-alert";
    let strict = "[permissions]\nmode = 'strict'\n";
    let lamina = Lamina::with_config(&format!(
        "{strict}{}permissions = ['internal-system-window', 'system-alert-window']",
        service("s", window)
    ));
    lamina.wait_for_window(|_| true);
    lamina.reconfigure(strict);
    lamina.wait_for("its window to go", || lamina.windows().is_empty());
}

#[test]
fn services_end_even_if_the_compositor_is_killed() {
    let mut lamina = Lamina::with_config(&service("service", "exec sleep 600"));
    let pid = run_of(&lamina, "service", 0);
    lamina.signal(Signal::KILL);
    lamina.wait_for_exit();
    wait_for("the service to end", || !exists(pid) || proc_file(pid, "stat").contains(") Z "));
}

#[test]
fn termination_signals_end_the_session_cleanly() {
    for signal in [Signal::TERM, Signal::INT, Signal::HUP] {
        let mut lamina = Lamina::builder().wrapper("env --default-signal").start();
        lamina.signal(signal);
        assert!(lamina.wait_for_exit().status.success(), "{signal:?}");
        assert!(!lamina.socket().exists());
    }
    let lamina = Lamina::builder().wrapper("nohup").start();
    lamina.signal(Signal::HUP);
    lamina.msg("windows");
}

#[test]
fn readiness_is_reported() {
    let home = Home::default();
    let path = home.path("notify");
    let manager = UnixDatagram::bind(&path).unwrap();
    manager.set_read_timeout(Some(TIMEOUT)).unwrap();
    let _lamina = Lamina::builder().home(home).env("NOTIFY_SOCKET", path).start();
    let mut message = [0; 64];
    let length = manager.recv(&mut message).unwrap();
    assert_eq!(message[..length].trim_ascii(), b"READY=1");
}

/// As under `docker exec`, or an init that makes no session.
#[test]
fn a_client_whose_session_has_no_leader_is_served() {
    let home = Home::default();
    fs::write(home.path("config.toml"), service("runs", "exec sleep 600") + "[shell]\nenabled = false").unwrap();
    let script = format!(
        "env -u WAYLAND_DISPLAY lamina --backend headless --socket {SOCKET} --config config.toml &
        until [ -s runs ] && lamina msg windows; do sleep 0.05; done
        wayland-info && lamina msg quit && wait $!"
    );
    fs::write(home.path("script"), script).unwrap();
    let run = home.run("unshare --map-current-user --pid --fork --kill-child --mount-proc sh script");
    assert!(run.status.success() && run.stdout.contains("wl_compositor"), "{}", run.stderr);
}

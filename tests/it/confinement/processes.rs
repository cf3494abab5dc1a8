//! Processes that hang, linger or fail, and what is said of them.

use super::*;

fn service(command: &str) -> String {
    format!("[[service]]\ncommand = {command:?}\n")
}

#[test]
fn closing_by_force_ends_a_stopped_process_whether_or_not_it_was_found_hung() {
    for is_noticed in [true, false] {
        let lamina = Lamina::with_config(&service(&foot("stuck", RED)));
        let stuck = lamina.titled("stuck");
        send_signal(stuck.pid, Signal::STOP);
        if is_noticed {
            lamina.msg("input key a");
            lamina.wait_for_window(|window| !window.responding);
        }
        lamina.msg("close --force");
        lamina.wait_for_window(|window| window.title == "stuck" && window.pid != stuck.pid);
        assert!(!is_running(stuck.pid));
    }
}

#[test]
fn a_restart_and_the_end_take_the_rest_of_a_services_group() {
    let script = "sh -c 'trap \"\" TERM; sleep 600 & echo $! >>helpers; test $(wc -l <helpers) -lt 3 || wait'";
    let mut lamina = Lamina::with_config(&service(script));
    let helpers: Vec<i32> = lamina.wait_for("three runs", || {
        let text = fs::read_to_string(lamina.path("helpers")).ok().filter(|text| text.lines().count() == 3)?;
        Some(text.lines().map(|pid| pid.parse().unwrap()).collect())
    });
    lamina.wait_for("the old helpers to end", || !is_running(helpers[0]) && !is_running(helpers[1]));
    assert!(is_running(helpers[2]));
    lamina.msg("quit");
    assert!(lamina.wait_for_exit().status.success());
    wait_for("the last helper to end", || !is_running(helpers[2]));
}

#[test]
fn a_launch_that_fails_says_so_unless_it_had_shown_itself() {
    let lamina = Lamina::start();
    lamina.msg("launch -- sh -c 'foot --title shown sleep 600; touch ended; exit 2'");
    send_signal(lamina.titled("shown").pid, Signal::KILL);
    lamina.wait_for("the script to end", || lamina.path("ended").exists());
    lamina.msg("launch -- env LAMINA_NOTHING=1 false");
    let toast = lamina.wait_for_window(|window| window.window_type == WindowType::TOAST);
    assert!(toast.title.ends_with("env could not start (exit status: 1)"), "{}", toast.title);
}

#[test]
fn only_a_program_that_fails_is_said_to_need_a_grant() {
    let lamina = Lamina::with_config(STRICT);
    assert!(lamina.run("wayland-info").status.success());
    let (mut app, mut second) = (lamina.client(), lamina.client());
    app.toplevel("app", RED);
    second.roundtrip();
    drop((second, app));
    lamina.wait_for("the clients to be gone", || lamina.windows().is_empty());
    assert_eq!(lamina.dump().refusals, []);

    // A copy is no well-known program.
    fs::copy("/usr/bin/grim", lamina.path("camera")).unwrap();
    lamina.msg("spawn ./camera");
    let advice = lamina.wait_for("the advice", || lamina.dump().refusals.pop()?.grant);
    assert!(advice.contains("/camera") && advice.contains("capture-screen"), "{advice}");
}

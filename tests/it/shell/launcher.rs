//! Finding and starting programs.

use super::*;

fn wait_for_file(lamina: &Lamina, name: &str) {
    lamina.wait_for(name, || lamina.path(name).exists());
}

#[test]
fn typing_searches_and_enter_starts_the_best_match_without_a_shell() {
    let home = Home::default();
    std::fs::create_dir(home.path("work")).unwrap();
    install(&home, "alpha", "Exec=touch wrong");
    install(&home, "zebra", &format!("Exec=touch \"a b;$HOME\" %U\nPath={}", home.path("work").display()));
    let lamina = start_in(home, SHELL);
    let both = find(&lamina, ICON);

    lamina.msg("input text zeb");
    lamina.wait_for("one icon", || find(&lamina, ICON).width < both.width / 2);
    lamina.msg("input key Escape");
    lamina.wait_for("both icons", || find(&lamina, ICON) == both);

    lamina.msg("input text ebr");
    lamina.msg("input key Return");
    wait_for_file(&lamina, "work/a b;$HOME");
    assert!(!lamina.path("wrong").exists());
}

#[test]
fn arrows_walk_the_grid() {
    let home = Home::default();
    install(&home, "first", "Exec=touch first");
    install(&home, "second", "Exec=touch second");
    let lamina = start_in(home, SHELL);
    for key in ["Down", "Down", "Right", "Return"] {
        lamina.msg(&format!("input key {key}"));
    }
    wait_for_file(&lamina, "second");
    assert!(!lamina.path("first").exists());
}

#[test]
fn a_new_program_appears_and_its_icon_returns_to_its_task() {
    let lamina = start();
    let mut client = lamina.client();
    client.toplevel("notes", RED);
    let window = in_front(&lamina, "notes");
    install(&lamina, "notes", "Exec=touch started-again");

    press(&lamina, Button::Home);
    wait_for_home(&lamina);
    let icon = lamina.wait_for("the new icon", || extent_of(&lamina.screenshot(), ICON).filter(|icon| icon.y > 100));
    tap(&lamina, middle(icon));
    assert_eq!(in_front(&lamina, "notes").id, window.id);
    assert!(!lamina.path("started-again").exists());
}

#[test]
fn the_menu_of_an_icon_starts_another_window() {
    let home = Home::default();
    install(&home, "notes", "Exec=touch another");
    let lamina = start_in(home, SHELL);
    for key in ["Tab", "Tab", "Menu"] {
        lamina.msg(&format!("input key {key}"));
    }
    let menu = lamina.wait_for_window(|window| window.parent.is_some());
    tap(&lamina, middle(menu.frame));
    wait_for_file(&lamina, "another");
}

#[test]
fn a_command_too_long_to_send_gets_a_toast() {
    let home = Home::default();
    install(&home, "long", &format!("Exec=touch {}", "x".repeat(5000)));
    let lamina = start_in(home, SHELL);
    let shell = shown(&lamina, WindowType::STATUS_BAR).pid;
    let events = lamina.events();
    tap(&lamina, middle(find(&lamina, ICON)));
    assert_eq!(toast_in(&events).pid, shell);
}

//! The winit back end, under Xvfb.

use std::fs;

use super::*;

/// No key repeats, as a busy machine may hold xdotool up between a press and its release.
const CONFIG: &str = "[shell]\nenabled = false\n[animation]\nscale = 0\n[input]\nrepeat-rate = 0\n";
const BACKGROUND: u32 = 0x204080;

/// A pixel of Xvfb's screen, which it keeps in a file in XWD format.
fn x_pixel(home: &Home, x: usize, y: usize) -> u32 {
    let file = fs::read(home.path("Xvfb_screen0")).unwrap();
    let field = |index: usize| u32::from_be_bytes(file[index * 4..][..4].try_into().unwrap()) as usize;
    let (header, stride, colors) = (field(0), field(12), field(19));
    u32::from_le_bytes(file[header + colors * 12 + y * stride + x * 4..][..4].try_into().unwrap()) & WHITE
}

fn shows_foot_and_takes_keys(renderer: &str, scale: i32) {
    let home = Home::default();
    let xvfb = home.spawn("Xvfb -displayfd 1 -nolisten tcp -screen 0 640x480x24 -fbdir .");
    let display = wait_for("Xvfb", || xvfb.stdout().strip_suffix('\n').map(|number| format!(":{number}")));
    let on_x = |program: &str, arguments: &str| {
        let mut command = home.command(program);
        command.env_remove("WAYLAND_DISPLAY").env("DISPLAY", &display).env("WINIT_X11_SCALE_FACTOR", scale.to_string());
        Guest::spawn(command.args(shlex::split(arguments).unwrap()))
    };
    let xdotool = |arguments: &str| assert!(on_x("xdotool", arguments).wait().status.success(), "xdotool {arguments}");
    fs::write(home.path("config.toml"), CONFIG).unwrap();
    let foot = format!("foot -o colors.background={BACKGROUND:06x} sh -c 'cat > typed'");
    let mut lamina = on_x(
        BINARY,
        &format!("--renderer {renderer} --output 400x300 --socket {SOCKET} --config config.toml -- {foot}"),
    );
    wait_for("foot on the X screen", || {
        assert!(lamina.is_running(), "{}", lamina.stderr());
        x_pixel(&home, 390, 290) == BACKGROUND
    });
    let _marker = home.spawn("lamina window --type application-overlay --size 20x20 --gravity top,right --color '#ff0000' --flags not-focusable,secure");
    wait_for("the marker at the top right", || x_pixel(&home, 401 - 20 * scale as usize, 5) == RED);

    xdotool("search --name ^Lamina$ windowfocus --sync");
    xdotool("type 'Hello\n'");
    wait_for("the keys", || fs::read_to_string(home.path("typed")).is_ok_and(|text| text == "Hello\n"));

    xdotool("search --name ^Lamina$ windowsize 600 440");
    wait_for("foot at the new size", || x_pixel(&home, 590, 430) == BACKGROUND && x_pixel(&home, 595, 5) == RED);

    // Captures never show a secure window, so only a panel that can be seen from outside tells these two apart.
    fs::write(home.path("config.toml"), format!("{CONFIG}[[display]]\nname = '*'\nsecure = false\n")).unwrap();
    wait_for("the secure marker to turn black", || x_pixel(&home, 595, 5) == BLACK);
    assert_eq!(x_pixel(&home, 590, 430), BACKGROUND);

    assert!(home.run("lamina msg quit").status.success());
    let finished = lamina.wait();
    assert!(finished.status.success(), "{finished:?}");
}

#[test]
fn with_gles() {
    shows_foot_and_takes_keys("gles", 1);
}

#[test]
fn with_software_at_double_scale() {
    shows_foot_and_takes_keys("software", 2);
}

//! Debian's capture programs.

use super::*;

#[test]
fn grim_gets_an_upright_picture() {
    let lamina = small("software", "[[display]]\nname = '*'\nrotation = 90");
    let mut client = lamina.client();
    let app = client.toplevel("app", WHITE);
    attach_quarters(&mut client, &app.surface, (100, 200));
    client.wait_frame(&app.surface);
    let finished = lamina.run("grim shot.png");
    assert!(finished.status.success(), "{finished:?}");
    assert!(Screenshot::load(lamina.path("shot.png")) == lamina.screenshot());
}

use super::*;
use crate::wm::report::{
    BlockedTouchReport, NodeReport, RefusalReport, SessionReport, TaskReport, TokenReport, WindowReport,
};
use crate::wm::{AddError, Flags, Insets, Permissions, Rect, WindowType, WindowingMode};

const HOSTILE: &str = "\x1b]0;x\x07\"</text><script>&\u{202e}\u{9b}\n\u{2029}\u{ffff}\0";

fn window(id: u64, window_type: WindowType, text: &str) -> WindowReport {
    WindowReport {
        id: id.into(),
        window_type,
        layer: 21000,
        sub_layer: window_type.sub_layer(),
        token: 7.into(),
        task: Some(3.into()),
        session: 1.into(),
        pid: 42,
        parent: None,
        display: "DP-1".into(),
        app_id: text.into(),
        title: text.into(),
        flags: Flags::SECURE,
        frame: Rect::new(0, 30, 800, 570),
        alpha: 1.0,
        scale: 1.0,
        draw_state: "has-drawn".into(),
        visible: true,
        focused: id == 1,
        responding: true,
    }
}

fn dump(windows: Vec<WindowReport>, text: &str) -> Dump {
    let frame = Rect::new(0, 0, 800, 600);
    let activity = TokenReport { id: 7.into(), window_type: WindowType::APPLICATION, kind: "activity".into(), windows };
    let task = TaskReport {
        id: 3.into(),
        app_id: text.into(),
        mode: WindowingMode::Fullscreen,
        home: false,
        bounds: frame,
        visible: true,
        minimized: false,
        maximized: false,
        activities: vec![activity],
    };
    Dump {
        displays: vec![DisplayReport {
            name: "DP-1".into(),
            frame,
            scale: 1.0,
            rotation: 0,
            kind: "physical".into(),
            default: true,
            on: true,
            insets: Insets { top: 30, ..Insets::NONE },
            ime_height: 0,
            ime_target: Some(1.into()),
            wallpaper_target: None,
            children: vec![NodeReport::Task(task)],
        }],
        sessions: vec![SessionReport {
            id: 1.into(),
            pid: 42,
            uid: 1000,
            exe: Some(format!("/bin/{text}")),
            sandbox_app_id: None,
            permissions: Permissions::empty(),
            windows: 1,
            responding: true,
        }],
        focus: Some(1.into()),
        locked: false,
        dreaming: false,
        animation_scale: 1.0,
        refusals: vec![RefusalReport {
            pid: 42,
            client: text.into(),
            request: text.into(),
            result: AddError::PermissionDenied,
            reason: text.into(),
            grant: Some(format!("[[grant]]\nexe = {text:?}")),
        }],
        blocked_touches: vec![BlockedTouchReport {
            x: 5,
            y: 6,
            target: 1.into(),
            blocker: 9.into(),
            reason: text.into(),
        }],
    }
}

#[test]
fn the_tree_reads_from_the_top_down() {
    let windows = vec![window(2, WindowType::APPLICATION_PANEL, ""), window(1, WindowType::BASE_APPLICATION, "maps")];
    let expected = r#"focus: window 1 (base-application "maps")  animation scale 1

display DP-1  800x600+0+0  scale 1  physical  default  insets: top 30
└─ task 3  "maps"  fullscreen  800x600+0+0
   └─ activity 7
      ├─ window 2  application-panel  800x570+0+30  layer 21000+1  session 1  [secure]
      └─ window 1  base-application  "maps"  800x570+0+30  layer 21000  session 1  focused  ime-target  [secure]

sessions
└─ session 1  /bin/maps  pid 42  uid 1000  1 window  no permissions

refusals, oldest first
└─ permission-denied  maps (pid 42): maps
     maps
     To allow it, add to the config:
       [[grant]]
       exe = "maps"

blocked touches, oldest first
└─ at 5,6 on window 1 (base-application "maps"), by window 9
     maps
"#;
    assert_eq!(dump_tree(&dump(windows, "maps")), expected);
}

#[test]
fn the_table_aligns_its_columns() {
    let table = windows_table(&[window(1, WindowType::BASE_APPLICATION, "maps"), window(200, WindowType::TOAST, "x")]);
    let columns: Vec<_> = table.lines().map(|line| line.find("DP-1").or(line.find("DISPLAY"))).collect();
    assert_eq!(columns, [columns[0]; 3]);
}

#[test]
fn hostile_text_stays_text() {
    let windows = vec![window(1, WindowType::BASE_APPLICATION, HOSTILE), window(2, WindowType::TOAST, "</text><g>&")];
    let table = windows_table(&windows);
    assert_eq!(table.lines().count(), 3);
    let dump = dump(windows, HOSTILE);
    let picture = svg(&dump.displays[0], &dump);
    assert!(picture.contains("&lt;/text&gt;&lt;g&gt;&amp;") && !picture.contains("<script"));
    crate::paint::Image::decode(picture.as_bytes()).expect("the SVG is well formed");
    for output in [table, dump_tree(&dump), picture] {
        assert!(!output.contains(['\x1b', '\x07', '\0', '\u{9b}', '\u{202e}', '\u{2029}']), "{output:?}");
    }
    assert!(png(&dump.displays[0], &dump).width() > 0);
}

#[test]
fn thousands_of_windows_make_a_small_picture() {
    let types = [WindowType::APPLICATION, WindowType::APPLICATION_PANEL];
    let mut windows: Vec<_> = (0..10_000).map(|id| window(id, types[id as usize % 2], "many")).collect();
    windows[0].frame = Rect::new(i32::MIN, i32::MAX, i32::MAX, -1);
    let dump = dump(windows, "many");
    let picture = svg(&dump.displays[0], &dump);
    assert!(picture.contains("and 9999 more") && picture.len() < 100_000);
    assert!(png(&dump.displays[0], &dump).height() < 1000);
}

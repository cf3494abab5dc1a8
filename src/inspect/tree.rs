//! `lamina msg dump`.

use std::collections::HashMap;

use super::describe::{counted, geometry, layer, printable, quoted, state, windows_of, words};
use crate::control::{PlaneContent, PlaneReport};
use crate::wm::report::{
    BlockedTouchReport, DisplayReport, Dump, NodeReport, RefusalReport, SessionReport, TaskReport, TokenReport,
    WindowReport,
};
use crate::wm::{Insets, Permissions, WindowId};

const TEXT_LIMIT: usize = 80;

/// A line, and the lines that hang from it.
struct Node {
    label: String,
    /// Shown under the label without branches, so that they can be copied.
    notes: Vec<String>,
    children: Vec<Node>,
}

impl Node {
    fn new(label: impl Into<String>, children: impl IntoIterator<Item = Node>) -> Self {
        Self { label: label.into(), notes: Vec::new(), children: children.into_iter().collect() }
    }

    fn write(&self, out: &mut String, branch: &str, indent: &str) {
        out.extend([branch, &self.label, "\n"]);
        for note in &self.notes {
            out.extend([&" ".repeat(indent.chars().count() + 2), note.as_str(), "\n"]);
        }
        for (index, child) in self.children.iter().enumerate() {
            let (branch, trunk) =
                if index + 1 == self.children.len() { ("└─ ", "   ") } else { ("├─ ", "│  ") };
            child.write(out, &format!("{indent}{branch}"), &format!("{indent}{trunk}"));
        }
    }
}

/// Collects the parts of a line, leaving out empty ones.
struct Line(Vec<String>);

impl Line {
    fn new(first: String) -> Self {
        Self(vec![first])
    }

    fn and<T: ToString>(mut self, parts: impl IntoIterator<Item = T>) -> Self {
        self.0.extend(parts.into_iter().map(|part| part.to_string()).filter(|part| !part.is_empty()));
        self
    }

    fn with(self, children: impl IntoIterator<Item = Node>) -> Node {
        Node::new(self.0.join("  "), children)
    }
}

/// The whole dump as text: each display's tree, top first, then sessions, refusals and blocked touches.
pub fn dump_tree(dump: &Dump) -> String {
    let windows: HashMap<_, _> = dump.displays.iter().flat_map(windows_of).map(|window| (window.id, window)).collect();
    let name = |id: WindowId| match windows.get(&id) {
        Some(window) if window.title.is_empty() => format!("window {id} ({})", window.window_type),
        Some(window) => format!("window {id} ({} {})", window.window_type, quoted(&window.title, 40)),
        None => format!("window {id}"),
    };
    let summary = Line::new(format!("focus: {}", dump.focus.map_or("none".into(), name)))
        .and(words([(dump.locked, "locked"), (dump.dreaming, "dreaming")]))
        .and([format!("animation scale {}", dump.animation_scale)]);
    let lists = [
        Node::new("sessions", dump.sessions.iter().map(session)),
        Node::new("refusals, oldest first", dump.refusals.iter().map(refusal)),
        Node::new("blocked touches, oldest first", dump.blocked_touches.iter().map(|touch| blocked(touch, name))),
    ];
    let mut out = String::new();
    summary.with([]).write(&mut out, "", "");
    for node in dump.displays.iter().map(display).chain(lists.into_iter().filter(|list| !list.children.is_empty())) {
        out.push('\n');
        node.write(&mut out, "", "");
    }
    out
}

/// The planes in use, top first, to follow a dump. Nothing if there are none.
pub fn planes_tree(planes: &[PlaneReport]) -> String {
    let line = |plane: &PlaneReport| {
        let content = match plane.content {
            PlaneContent::Composed => "composed frame",
            PlaneContent::Client => "client's buffer",
            PlaneContent::Cursor => "cursor",
        };
        Line::new(format!("{} plane {}", printable(&plane.kind), plane.id))
            .and([printable(&plane.display), content.into(), printable(&plane.format), geometry(plane.frame)])
            .with([])
    };
    let mut out = String::new();
    if !planes.is_empty() {
        out.push('\n');
        Node::new("planes, top first", planes.iter().rev().map(line)).write(&mut out, "", "");
    }
    out
}

fn display(display: &DisplayReport) -> Node {
    let Insets { left, top, right, bottom } = display.insets;
    let insets = [("left", left), ("top", top), ("right", right), ("bottom", bottom), ("keyboard", display.ime_height)];
    let insets: Vec<_> =
        insets.iter().filter(|(_, size)| *size != 0).map(|(edge, size)| format!("{edge} {size}")).collect();
    Line::new(format!("display {}", printable(&display.name)))
        .and([geometry(display.frame), format!("scale {}", display.scale), printable(&display.kind)])
        .and((display.rotation != 0).then(|| format!("rotated {}", display.rotation)))
        .and(words([(display.default, "default"), (!display.on, "off")]))
        .and((!insets.is_empty()).then(|| format!("insets: {}", insets.join(", "))))
        .with(display.children.iter().map(|node| match node {
            NodeReport::Task(report) => task(report, display),
            NodeReport::Token(report) => token(report, display),
        }))
}

fn task(task: &TaskReport, display: &DisplayReport) -> Node {
    Line::new(format!("task {}", task.id))
        .and((!task.app_id.is_empty()).then(|| quoted(&task.app_id, TEXT_LIMIT)))
        .and([task.mode.to_string(), geometry(task.bounds)])
        .and(words([(task.home, "home"), (task.minimized, "minimized"), (task.maximized, "maximized")]))
        .and(words([(!task.visible, "hidden")]))
        .with(task.activities.iter().map(|activity| token(activity, display)))
}

fn token(token: &TokenReport, display: &DisplayReport) -> Node {
    let line = match token.kind.as_str() {
        "activity" => Line::new(format!("activity {}", token.id)),
        kind => Line::new(format!("token {}", token.id)).and([token.window_type.to_string(), printable(kind)]),
    };
    line.with(token.windows.iter().map(|report| window(report, display)))
}

fn window(window: &WindowReport, display: &DisplayReport) -> Node {
    let id = Some(window.id);
    Line::new(format!("window {}", window.id))
        .and([window.window_type])
        .and((!window.title.is_empty()).then(|| quoted(&window.title, TEXT_LIMIT)))
        .and([geometry(window.frame), format!("layer {}", layer(window)), format!("session {}", window.session)])
        .and(window.parent.map(|parent| format!("parent {parent}")))
        .and((window.alpha < 1.0).then(|| format!("alpha {:.2}", window.alpha)))
        .and((window.scale < 1.0).then(|| format!("scaled {:.2}", window.scale)))
        .and((window.draw_state != "has-drawn").then(|| printable(&window.draw_state)))
        .and(state(window))
        .and(words([(display.ime_target == id, "ime-target"), (display.wallpaper_target == id, "wallpaper-target")]))
        .and((!window.flags.is_empty()).then(|| format!("[{}]", window.flags)))
        .with([])
}

fn session(session: &SessionReport) -> Node {
    let permissions = match session.permissions {
        held if held == Permissions::all() => "all permissions".into(),
        held if held.is_empty() => "no permissions".into(),
        held => format!("[{held}]"),
    };
    Line::new(format!("session {}", session.id))
        .and(session.exe.as_deref().map(printable))
        .and([format!("pid {}", session.pid), format!("uid {}", session.uid)])
        .and(session.sandbox_app_id.as_deref().map(|app_id| format!("sandbox {}", quoted(app_id, TEXT_LIMIT))))
        .and([counted(session.windows, "window"), permissions])
        .and(words([(!session.responding, "not-responding")]))
        .with([])
}

fn refusal(refusal: &RefusalReport) -> Node {
    let (client, request) = (printable(&refusal.client), printable(&refusal.request));
    let mut node = Node::new(format!("{}  {client} (pid {}): {request}", refusal.result, refusal.pid), []);
    node.notes.push(printable(&refusal.reason));
    if let Some(grant) = &refusal.grant {
        node.notes.push("To allow it, add to the config:".into());
        node.notes.extend(grant.lines().map(|line| format!("  {}", printable(line))));
    }
    node
}

fn blocked(touch: &BlockedTouchReport, name: impl Fn(WindowId) -> String) -> Node {
    let (target, blocker) = (name(touch.target), name(touch.blocker));
    let mut node = Node::new(format!("at {},{} on {target}, by {blocker}", touch.x, touch.y), []);
    node.notes.push(printable(&touch.reason));
    node
}

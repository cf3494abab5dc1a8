//! `lamina window`: shows one window of any type, for scripts and for trying the model.

use std::cell::RefCell;
use std::io::Write;
use std::process::ExitCode;
use std::rc::Rc;

use crate::client::{
    ActivityContext, Align, Color, Error, Extent, FitInsets, Flags, Gravity, Handle, InsetTypes, Insets, LayoutParams,
    Orientation, Point, PointerAction, PointerEvent, PointerSource, Rect, SoftInputMode, View, Window, WindowEvent,
    WindowManager, WindowType,
};

const APP_ID: &str = "lamina-window";
/// The side of a window that wraps its content and has none.
const EMPTY_SIDE: i32 = 100;

/// Show a window until it is killed or removed
///
/// The first line of output is `ok HANDLE`, once the window has drawn, or the name of the refusal.
#[derive(Debug, clap::Args)]
pub struct Options {
    /// The window type, such as application-overlay or 2038
    #[arg(long = "type", value_name = "NAME|NUMBER", allow_negative_numbers = true)]
    window_type: WindowType,
    /// Add it under this activity or window token
    #[arg(long, value_name = "HANDLE", group = "owner")]
    token: Option<String>,
    /// Start an activity for it, in a new task
    #[arg(long, group = "owner")]
    new_activity: bool,
    /// Attach it to this window, as a sub-window
    #[arg(long, value_name = "HANDLE", group = "owner")]
    parent: Option<String>,
    /// The display to add it to
    #[arg(long, value_name = "NAME")]
    display: Option<String>,
    /// Its size; either side may be `match` or `wrap`
    #[arg(long, value_name = "WxH", default_value = "matchxmatch", value_parser = parse_size)]
    size: (Extent, Extent),
    /// Where it sits in its parent frame, such as top,left [default: center]
    #[arg(long, value_name = "NAMES")]
    gravity: Option<Gravity>,
    /// How far it is from the edges that gravity names
    #[arg(long, value_name = "X,Y", default_value = "0,0", value_parser = parse_offset, allow_hyphen_values = true)]
    offset: Point,
    /// The colour that fills it: #rgb, #rrggbb or #rrggbbaa
    #[arg(long, default_value = "#3f6fd8")]
    color: Color,
    /// Its opacity, from 0 to 1
    #[arg(long, value_name = "A", default_value = "1", value_parser = parse_fraction)]
    alpha: f32,
    /// Dim what is behind it by this much, from 0 to 1; sets dim-behind
    #[arg(long, value_name = "AMOUNT", value_parser = parse_fraction)]
    dim: Option<f32>,
    /// Window flags, such as not-focusable,secure
    #[arg(long, value_name = "NAMES")]
    flags: Vec<Flags>,
    /// The insets that its frame stays clear of, such as status-bars,ime, or `none`
    #[arg(long, value_name = "TYPES", value_parser = parse_inset_types)]
    fit_insets: Option<InsetTypes>,
    /// How it meets the on-screen keyboard: resize, pan or nothing, and a state such as always-visible
    #[arg(long, value_name = "MODE", value_parser = parse_soft_input)]
    soft_input: Option<SoftInputMode>,
    /// The orientation that it asks of the display, such as portrait
    #[arg(long, value_name = "NAME")]
    orientation: Option<Orientation>,
    /// Add it for another user
    #[arg(long, value_name = "UID")]
    user: Option<u32>,
    /// Text to show in its middle
    #[arg(long, value_name = "STRING", allow_hyphen_values = true)]
    text: Option<String>,
    /// Its title
    #[arg(long, value_name = "STRING", default_value = "", hide_default_value = true, allow_hyphen_values = true)]
    title: String,
    /// For a keyguard: leave the screen locked when this command is killed
    #[arg(long)]
    stay_locked: bool,
    /// Print a line for each event that it gets
    #[arg(long)]
    events: bool,
}

fn parse_size(text: &str) -> Result<(Extent, Extent), String> {
    let (width, height) = text.split_once(['x', 'X']).ok_or("expected WxH, such as 300x200 or matchxwrap")?;
    let parse = |side: &str| side.parse::<Extent>().map_err(|error| error.to_string());
    Ok((parse(width)?, parse(height)?))
}

fn parse_offset(text: &str) -> Result<Point, &'static str> {
    let point =
        text.split_once(',').and_then(|(x, y)| Some(Point::new(x.trim().parse().ok()?, y.trim().parse().ok()?)));
    point.ok_or("expected X,Y, such as 20,-8")
}

fn parse_fraction(text: &str) -> Result<f32, &'static str> {
    text.parse().ok().filter(|value| (0.0..=1.0).contains(value)).ok_or("expected a number from 0 to 1")
}

fn parse_inset_types(text: &str) -> Result<InsetTypes, crate::wm::UnknownName> {
    if text == "none" { Ok(InsetTypes::empty()) } else { text.parse() }
}

fn parse_soft_input(text: &str) -> Result<SoftInputMode, String> {
    text.split(',').try_fold(SoftInputMode::default(), |mode, name| {
        let bare = name.trim().trim_start_matches("adjust-").trim_start_matches("state-");
        match (bare.parse(), bare.parse()) {
            (Ok(adjust), _) => Ok(SoftInputMode { adjust, ..mode }),
            (_, Ok(state)) => Ok(SoftInputMode { state, ..mode }),
            _ => Err(format!(
                "{name:?} is not resize, pan, nothing, unchanged, hidden, always-hidden, visible or always-visible"
            )),
        }
    })
}

impl Options {
    fn params(&self) -> LayoutParams {
        let dim_behind = self.dim.map(|_| Flags::DIM_BEHIND);
        let unlocks = (self.window_type == WindowType::KEYGUARD && !self.stay_locked).then_some(Flags::UNLOCK_ON_DEATH);
        LayoutParams {
            width: self.size.0,
            height: self.size.1,
            gravity: self.gravity.unwrap_or_default(),
            x: self.offset.x,
            y: self.offset.y,
            alpha: self.alpha,
            dim_amount: self.dim.unwrap_or(0.6),
            flags: self.flags.iter().copied().chain(dim_behind).chain(unlocks).collect(),
            soft_input: self.soft_input.unwrap_or_default(),
            fit_insets: self.fit_insets.map(FitInsets::of),
            orientation: self.orientation.unwrap_or_default(),
            title: self.title.clone(),
            ..LayoutParams::new(self.window_type)
        }
    }

    fn view(&self) -> View {
        let Some(text) = &self.text else { return View::column().size(EMPTY_SIDE, EMPTY_SIDE).background(self.color) };
        let Color { r, g, b, .. } = self.color;
        let is_light = 299 * u32::from(r) + 587 * u32::from(g) + 114 * u32::from(b) > 150_000;
        let label = View::text(text).font_size(18.0).text_align(Align::Center);
        let label = label.color(if is_light { Color::BLACK } else { Color::WHITE });
        let padding = |extent| if extent == Extent::Wrap { 16 } else { 0 };
        let root = View::column().justify(Align::Center).padding_xy(padding(self.size.0), padding(self.size.1));
        root.background(self.color).child(label)
    }

    fn add(&self, mut manager: WindowManager) -> Result<Window, Error> {
        if let Some(name) = &self.display {
            manager = manager.on_display(name);
        }
        if let Some(uid) = self.user {
            manager = manager.for_user(uid);
        }
        if let Some(token) = &self.token {
            manager = manager.with_token(Handle::parse(token));
        }
        if let Some(parent) = &self.parent {
            manager = manager.with_parent(Handle::parse(parent));
        }
        if self.new_activity {
            let activity = manager.start_activity(APP_ID, |_: &ActivityContext| {})?;
            manager = activity.window_manager().clone();
        }
        manager.add_view(&self.view(), self.params())
    }
}

/// Runs the command.
pub fn run(options: Options) -> anyhow::Result<ExitCode> {
    let manager = WindowManager::get()?;
    let window = match options.add(manager.clone()) {
        Ok(window) => window,
        Err(Error::Refused { code, reason }) => {
            print_line(code.name());
            eprintln!("lamina: {}", reason.replace(char::is_control, " "));
            return Ok(ExitCode::FAILURE);
        }
        Err(error) => return Err(error.into()),
    };

    let lines = Rc::new(RefCell::new(Vec::new()));
    if options.events {
        let lines = lines.clone();
        window.on_event(move |_, event| lines.borrow_mut().push(describe(event)));
    }
    // A script that has read the first line can rely on the window being there, pixels and all.
    manager.run_until(|| window.stats().traversals > 0 || !window.is_added())?;
    manager.sync()?;
    print_line(&format!("ok {}", window.handle()));

    let outcome = manager.run_until(|| {
        lines.take().iter().for_each(|line| print_line(line));
        !window.is_added()
    });
    lines.take().iter().for_each(|line| print_line(line));
    outcome?;
    Ok(ExitCode::SUCCESS)
}

/// A script may stop reading after the first line, and the window should outlive that.
fn print_line(line: &str) {
    let _ = writeln!(std::io::stdout(), "{line}");
}

fn describe(event: &WindowEvent) -> String {
    match event {
        WindowEvent::Frame(Rect { x, y, width, height }) => format!("frame {x} {y} {width} {height}"),
        WindowEvent::Insets(insets) => {
            let describe =
                |(kind, Insets { left, top, right, bottom })| format!(" {kind}={left},{top},{right},{bottom}");
            let types: String = insets.iter().map(describe).collect();
            format!("insets{}", if types.is_empty() { " none" } else { &types })
        }
        WindowEvent::Scale(scale) => format!("scale {scale}"),
        WindowEvent::Focus(focused) => format!("focus {focused}"),
        WindowEvent::Visibility(visible) => format!("visibility {visible}"),
        WindowEvent::OutsideTouch(Point { x, y }) => format!("outside-touch {x} {y}"),
        WindowEvent::Back => "back".into(),
        WindowEvent::Pointer(event) => describe_pointer(event),
        WindowEvent::Key(key) => {
            let name = key.keysym.name().map(|name| name.replacen("XK_", "", 1));
            let name = name.unwrap_or_else(|| format!("{:#x}", key.keysym.raw()));
            format!("key {} {name}", if key.pressed { "down" } else { "up" })
        }
        WindowEvent::Removed(reason) => format!("removed {}", reason.replace(char::is_control, " ")),
    }
}

fn describe_pointer(event: &PointerEvent) -> String {
    let (action, detail) = match event.action {
        PointerAction::Down => ("down", String::new()),
        PointerAction::Move => ("move", String::new()),
        PointerAction::Up => ("up", String::new()),
        PointerAction::Cancel => ("cancel", String::new()),
        PointerAction::Hover => ("hover", String::new()),
        PointerAction::Leave => ("leave", String::new()),
        PointerAction::Button { code, pressed } => {
            (if pressed { "press" } else { "release" }, format!(" button={code}"))
        }
        PointerAction::Scroll { dx, dy } => ("scroll", format!(" by={dx},{dy}")),
    };
    let (x, y) = (event.x.round() as i32, event.y.round() as i32);
    match event.source {
        PointerSource::Touch(id) => format!("touch {action} {x} {y} id={id}"),
        PointerSource::Mouse => format!("pointer {action} {x} {y}{detail}"),
    }
}

//! The commands of `lamina msg`. A key binding holds one of them too.

use std::path::PathBuf;

use clap::{Subcommand, ValueEnum};
use serde::{Deserialize, Serialize};

use crate::wm::{Permissions, Rotation, WindowType, WindowingMode};

#[derive(Debug, Clone, PartialEq, Subcommand, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Command {
    /// List the windows, top first
    Windows {
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Show the whole tree, the sessions and recent refusals
    Dump {
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// List the connected displays, with their modes, roles and touchscreens
    Displays {
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// List a display's latest frames, with what each has cost
    Frames {
        /// The focused one by default
        #[arg(long, value_name = "NAME")]
        display: Option<String>,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Draw a display's windows as an exploded stack, in SVG or PNG
    Inspect {
        file: PathBuf,
        /// The display; the focused one by default
        #[arg(long)]
        display: Option<String>,
    },
    /// Print a line of JSON for each change, until killed
    Events,
    /// Save what a capture client would get, as PNG
    Screenshot {
        file: PathBuf,
        /// The display; the focused one by default
        #[arg(long)]
        display: Option<String>,
    },
    /// Send touches, pointer events and keys
    Input {
        /// The display; the focused one by default
        #[arg(long, global = true)]
        display: Option<String>,
        #[command(subcommand)]
        event: Injection,
    },
    /// Send random taps, swipes and keys, and print each as a command that repeats it
    Monkey {
        /// The same seed gives the same steps; a random one by default
        #[arg(long)]
        seed: Option<u64>,
        #[arg(long, default_value_t = 1000)]
        steps: u64,
        /// How long to wait after each step
        #[arg(long, value_name = "MILLISECONDS", default_value_t = 0)]
        delay: u64,
        /// The display to touch; all of them by default
        #[arg(long)]
        display: Option<String>,
    },
    /// What the monkey asks before each step, so that it can print the step before it is taken.
    #[command(skip)]
    PlanStep { seed: u64, step: u64, display: Option<String> },
    /// Add a window token and print its handle
    AddToken {
        #[arg(value_name = "TYPE")]
        window_type: WindowType,
        /// The display; the focused one by default
        #[arg(long)]
        display: Option<String>,
    },
    /// Remove a window token and its windows
    RemoveToken { handle: String },
    /// Start a program, with a starting window
    Launch {
        /// The display; the focused one by default
        #[arg(long)]
        display: Option<String>,
        #[arg(required = true, trailing_var_arg = true, allow_hyphen_values = true)]
        command: Vec<String>,
    },
    /// Start a program, with no starting window
    Spawn {
        #[arg(required = true, trailing_var_arg = true, allow_hyphen_values = true)]
        command: Vec<String>,
    },
    /// Close a menu, the keyboard or a dialog, or else send back to the app
    Back,
    /// Show home
    Home,
    /// Show or hide recents
    Recents,
    /// Make a display the focused one, and then do there what a button of its navigation bar does
    FocusDisplay {
        /// The display's name
        display: String,
        /// The button
        button: Option<Navigation>,
    },
    /// Switch to the next task in most-recent order
    NextTask,
    /// Switch to the previous task in most-recent order
    PreviousTask,
    /// Bring a window's task to the front
    Focus { window: u64 },
    /// Ask a window to close
    Close {
        /// Disconnect its client instead
        #[arg(long)]
        force: bool,
        /// The window's id; the focused one by default
        window: Option<u64>,
    },
    /// Set a task's mode: fullscreen, split-primary, split-secondary, pinned or freeform
    Mode {
        mode: WindowingMode,
        /// A window of the task; the focused one by default
        window: Option<u64>,
    },
    /// Have a freeform task fill half of its display, or come loose if it fills the other half
    Snap {
        side: Side,
        /// A window of the task; the focused one by default
        window: Option<u64>,
    },
    /// Move the split-screen divider, to a percentage of the display
    Divider { percent: u8 },
    /// Move a freeform or pinned task
    #[command(allow_negative_numbers = true)]
    Move {
        x: i32,
        y: i32,
        /// A window of the task; the focused one by default
        window: Option<u64>,
    },
    /// Resize a freeform or pinned task
    Resize {
        width: i32,
        height: i32,
        /// A window of the task; the focused one by default
        window: Option<u64>,
    },
    /// Maximise a freeform task, or restore it
    Maximize {
        /// A window of the task; the focused one by default
        window: Option<u64>,
    },
    /// Minimise a task
    Minimize {
        /// A window of the task; the focused one by default
        window: Option<u64>,
    },
    /// Hide the bars for a window, or bring them back
    Fullscreen {
        /// The window's id; the focused one by default
        window: Option<u64>,
    },
    /// Move a task to a display
    MoveToDisplay {
        /// A display's name, or "next"
        display: String,
        /// A window of the task; the focused one by default
        window: Option<u64>,
    },
    /// Show hidden bars briefly
    ShowBars,
    /// Show or hide the on-screen keyboard
    Keyboard { state: Switch },
    /// Rotate a display: 0, 90, 180 or 270, clockwise
    Rotate {
        degrees: Rotation,
        /// The display; the focused one by default
        #[arg(long)]
        display: Option<String>,
    },
    /// Set a display's scale
    Scale {
        scale: f64,
        /// The display; the focused one by default
        #[arg(long)]
        display: Option<String>,
    },
    /// Turn the screens on or off
    Screen {
        state: Switch,
        /// Only this display, which no input then wakes; all but the dedicated ones by default
        #[arg(long)]
        display: Option<String>,
    },
    /// Lock the screen
    Lock,
    /// Keep the displays as they are turned, or let them follow the sensor
    RotationLock { state: Switch },
    /// Have the shell change the volume
    Volume { change: VolumeChange },
    /// Have the shell change the backlight's brightness
    Brightness { change: Direction },
    /// Open or close the shell's notification shade
    Shade,
    /// Show the shell's power menu
    PowerMenu,
    /// Open or close the shell's search for apps
    Search,
    /// Save the focused display as a PNG in the user's pictures folder, and print its path
    SaveScreenshot,
    /// Show the dream windows now
    Dream,
    /// Plug in a display of size WxH and print its name (headless only)
    Plug { size: String },
    /// Unplug a display (headless only)
    Unplug { display: String },
    /// Queue a toast
    Toast {
        /// Show it for 3.5 s instead of 2 s
        #[arg(long)]
        long: bool,
        text: String,
    },
    /// Stretch animations by this factor, from 0 (off) to 20
    AnimationScale { scale: f32 },
    /// Read the config file again
    Reload,
    /// End the session
    Quit,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Switch {
    #[value(alias = "show")]
    On,
    #[value(alias = "hide")]
    Off,
    Toggle,
}

impl Switch {
    /// The state that follows `current`.
    pub fn applied_to(self, current: bool) -> bool {
        match self {
            Self::On => true,
            Self::Off => false,
            Self::Toggle => !current,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum VolumeChange {
    Up,
    Down,
    Mute,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Side {
    Left,
    Right,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Direction {
    Up,
    Down,
}

/// Positions are logical pixels on the display as it is rotated.
#[derive(Debug, Clone, PartialEq, Subcommand, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Injection {
    /// Touch and release
    Tap { x: f64, y: f64 },
    /// Touch, slide and release
    Swipe {
        x1: f64,
        y1: f64,
        x2: f64,
        y2: f64,
        /// The time between the first event's timestamp and the last's
        #[arg(default_value_t = 200)]
        milliseconds: u32,
    },
    /// Put a finger down
    Down { finger: u32, x: f64, y: f64 },
    /// Slide a finger
    Slide { finger: u32, x: f64, y: f64 },
    /// Lift a finger
    Up { finger: u32 },
    /// Move the pointer
    Move { x: f64, y: f64 },
    /// Move the pointer and click
    Click {
        x: f64,
        y: f64,
        #[arg(default_value = "left")]
        button: MouseButton,
    },
    /// Press a pointer button
    Press { button: MouseButton },
    /// Release a pointer button
    Release { button: MouseButton },
    /// Turn the wheel by this many clicks
    #[command(allow_negative_numbers = true)]
    Scroll {
        down: f64,
        #[arg(default_value_t = 0.0)]
        right: f64,
    },
    /// Press and release a key or a chord, such as Return or Alt+Tab
    Key { name: String },
    /// Press a key or a chord as for a long press, and release it
    Hold { name: String },
    /// Type text
    Text {
        #[arg(allow_hyphen_values = true)]
        text: String,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum MouseButton {
    Left = 0x110,
    Right = 0x111,
    Middle = 0x112,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Navigation {
    Back,
    Home,
    Recents,
}

impl Command {
    /// What the sender must hold.
    pub fn permissions(&self) -> Permissions {
        use Command::*;
        match self {
            Windows { .. } | Dump { .. } | Displays { .. } | Frames { .. } | Inspect { .. } | Events => {
                Permissions::DUMP
            }
            Screenshot { .. } | SaveScreenshot => Permissions::CAPTURE_SCREEN,
            Input { .. } | Monkey { .. } | PlanStep { .. } | Keyboard { .. } => Permissions::INJECT_INPUT,
            AddToken { .. } | RemoveToken { .. } => Permissions::MANAGE_APP_TOKENS,
            Launch { .. }
            | Spawn { .. }
            | Back
            | Home
            | Recents
            | FocusDisplay { .. }
            | NextTask
            | PreviousTask
            | Focus { .. }
            | Close { .. }
            | Mode { .. }
            | Snap { .. }
            | Divider { .. }
            | Move { .. }
            | Resize { .. }
            | Maximize { .. }
            | Minimize { .. }
            | Fullscreen { .. }
            | MoveToDisplay { .. }
            | ShowBars
            | Volume { .. }
            | Shade
            | Search
            | PowerMenu => Permissions::MANAGE_TASKS,
            Lock => Permissions::CONTROL_KEYGUARD,
            Rotate { .. }
            | RotationLock { .. }
            | Brightness { .. }
            | Scale { .. }
            | Screen { .. }
            | Dream
            | Plug { .. }
            | Unplug { .. } => Permissions::MANAGE_DISPLAYS,
            Toast { .. } => Permissions::empty(),
            AnimationScale { .. } => Permissions::SET_ANIMATION_SCALE,
            Reload | Quit => Permissions::MANAGE_SESSION,
        }
    }
}

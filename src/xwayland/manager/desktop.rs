//! What X's clients read off the root window: that there is a window manager, what it does, and how to look.

use x11rb::CURRENT_TIME;
use x11rb::protocol::xproto::{AtomEnum, ChangeWindowAttributesAux, ConnectionExt as _, EventMask, PropMode};
use x11rb::protocol::{composite, xfixes, xkb};
use x11rb::resource_manager::Database;
use x11rb::wrapper::ConnectionExt as _;

use super::link::{Link, Outcome};
use crate::wm::Rect;

const PLAIN_DPI: f64 = 96.0;
const PLAIN_CURSOR_SIZE: u32 = 24;

/// How X's clients are to draw.
pub(in crate::xwayland) struct Look {
    pub scale: f64,
    pub cursor_theme: Option<String>,
    pub cursor_size: Option<u32>,
}

impl Look {
    fn cursor_size(&self) -> u32 {
        (f64::from(self.cursor_size.unwrap_or(PLAIN_CURSOR_SIZE)) * self.scale).round() as u32
    }

    fn resources(&self) -> String {
        let theme = self.cursor_theme.iter().map(|theme| format!("Xcursor.theme:\t{}\n", theme.replace('\n', "")));
        let sizes = format!("Xft.dpi:\t{}\nXcursor.size:\t{}\n", (PLAIN_DPI * self.scale).round(), self.cursor_size());
        theme.chain([sizes]).collect()
    }

    /// GTK takes its scale from XSETTINGS alone. It has whole ones only, and makes up the rest with larger text.
    fn settings(&self) -> Vec<u8> {
        let (whole, dpi) = (self.scale.floor(), PLAIN_DPI * self.scale * 1024.0);
        let settings = [("Gdk/WindowScalingFactor", whole), ("Gdk/UnscaledDPI", dpi / whole), ("Xft/DPI", dpi)];
        // Little-endian, a serial, and the count.
        let mut bytes: Vec<_> = [0, 0, settings.len() as u32].into_iter().flat_map(u32::to_le_bytes).collect();
        for (name, value) in settings {
            bytes.extend([0, 0].into_iter().chain((name.len() as u16).to_le_bytes()).chain(name.bytes()));
            bytes.resize(bytes.len().next_multiple_of(4), 0);
            bytes.extend([0, value as u32].into_iter().flat_map(u32::to_le_bytes));
        }
        bytes
    }
}

pub(super) fn set_up(link: &Link, look: &Look) -> Outcome {
    let Link { x, atoms, root, own, .. } = link;
    xfixes::query_version(x, 5, 0)?.reply()?;
    xkb::use_extension(x, 1, 0)?.reply()?;
    let (bell, none) = (xkb::EventType::BELL_NOTIFY, xkb::MapPart::default());
    xkb::select_events(x, xkb::ID::USE_CORE_KBD.into(), Default::default(), bell, none, none, &Default::default())?;
    // Each top-level window then has a pixmap of its own, which Xwayland makes a surface of.
    composite::redirect_subwindows(x, *root, composite::Redirect::MANUAL)?;
    let resources = look.resources();
    x.change_property8(PropMode::REPLACE, *root, AtomEnum::RESOURCE_MANAGER, AtomEnum::STRING, resources.as_bytes())?;
    let cursors = x11rb::cursor::Handle::new(x, 0, &Database::new_from_data(resources.as_bytes()))?.reply()?;
    let options = ChangeWindowAttributesAux::new()
        .event_mask(EventMask::SUBSTRUCTURE_REDIRECT | EventMask::SUBSTRUCTURE_NOTIFY)
        .cursor(cursors.load_cursor(x, "left_ptr").ok());
    x.change_window_attributes(*root, &options)?;

    #[rustfmt::skip]
    let supported = [
        atoms._GTK_WORKAREAS, atoms._NET_ACTIVE_WINDOW, atoms._NET_CLIENT_LIST, atoms._NET_CLIENT_LIST_STACKING,
        atoms._NET_CLOSE_WINDOW, atoms._NET_CURRENT_DESKTOP, atoms._NET_FRAME_EXTENTS, atoms._NET_NUMBER_OF_DESKTOPS,
        atoms._NET_REQUEST_FRAME_EXTENTS, atoms._NET_SUPPORTING_WM_CHECK, atoms._NET_WM_DESKTOP, atoms._NET_WM_MOVERESIZE,
        atoms._NET_WM_ICON, atoms._NET_WM_NAME, atoms._NET_WM_PING, atoms._NET_WM_STATE, atoms._NET_WM_STATE_FOCUSED,
        atoms._NET_WM_STATE_FULLSCREEN, atoms._NET_WM_STATE_HIDDEN, atoms._NET_WM_STATE_MAXIMIZED_HORZ,
        atoms._NET_WM_STATE_MAXIMIZED_VERT, atoms._NET_WM_STATE_MODAL, atoms._NET_WM_WINDOW_TYPE, atoms._NET_WORKAREA,
    ];
    link.set_words(*root, atoms._NET_SUPPORTED, AtomEnum::ATOM, &supported)?;
    link.set_words(*root, atoms._NET_NUMBER_OF_DESKTOPS, AtomEnum::CARDINAL, &[1])?;
    link.set_words(*root, atoms._NET_CURRENT_DESKTOP, AtomEnum::CARDINAL, &[0])?;
    for window in [*root, *own] {
        link.set_words(window, atoms._NET_SUPPORTING_WM_CHECK, AtomEnum::WINDOW, &[*own])?;
    }
    x.change_property8(PropMode::REPLACE, *own, atoms._NET_WM_NAME, atoms.UTF8_STRING, b"Lamina")?;
    // Toolkits draw with alpha only if someone has this.
    x.set_selection_owner(*own, atoms._NET_WM_CM_S0, CURRENT_TIME)?;
    // At the plain scale it is left free for the user's own settings daemon.
    if look.scale > 1.0 {
        x.change_property8(
            PropMode::REPLACE,
            *own,
            atoms._XSETTINGS_SETTINGS,
            atoms._XSETTINGS_SETTINGS,
            &look.settings(),
        )?;
        x.set_selection_owner(*own, atoms._XSETTINGS_S0, CURRENT_TIME)?;
    }
    Ok(())
}

/// Xwayland accepts no other client before this.
pub(super) fn open_to_clients(link: &Link) -> Outcome {
    link.x.set_selection_owner(link.own, link.atoms.WM_S0, CURRENT_TIME)?;
    Ok(())
}

/// The room between each display's bars, which toolkits keep their menus within.
pub(super) fn set_work_areas(link: &Link, areas: &[Rect]) -> Outcome {
    let words = |area: Rect| [area.x, area.y, area.width, area.height].map(i32::cast_unsigned);
    let each: Vec<_> = areas.iter().copied().flat_map(words).collect();
    let all = areas.iter().copied().reduce(Rect::union).unwrap_or_default();
    link.set_words(link.root, link.atoms._GTK_WORKAREAS_D0, AtomEnum::CARDINAL, &each)?;
    link.set_words(link.root, link.atoms._NET_WORKAREA, AtomEnum::CARDINAL, &words(all))
}

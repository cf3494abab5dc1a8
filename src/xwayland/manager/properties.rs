//! Reads what a client says of its window. None of it is trusted to have the length or the format that it should.

use x11rb::protocol::xproto::{Atom, AtomEnum, ConnectionExt as _, GetPropertyReply};

use super::link::{Atoms, Link, Outcome, PROPERTY_WORDS};
use crate::server::IconPixels;
use crate::wm::{Rect, Size, limits};
use crate::xwayland::messages::{Kind, Properties, States, XWindow};
use crate::xwayland::sizing::SizeHints;

/// Room for every usual size up to 512 pixels.
const ICON_WORDS: u32 = 400_000;
const MAX_ICON_SIZES: usize = 16;

/// How a window likes to be spoken to.
#[derive(Default)]
pub(super) struct Manners {
    pub protocols: Vec<Atom>,
    /// Whether it is to be given the focus, rather than only told that it may take it.
    pub takes_focus: bool,
}

pub(super) fn watched(atoms: &Atoms) -> [Atom; 11] {
    [
        atoms._NET_WM_NAME,
        AtomEnum::WM_NAME.into(),
        AtomEnum::WM_CLASS.into(),
        atoms._NET_WM_WINDOW_TYPE,
        AtomEnum::WM_TRANSIENT_FOR.into(),
        AtomEnum::WM_NORMAL_HINTS.into(),
        AtomEnum::WM_HINTS.into(),
        atoms._MOTIF_WM_HINTS,
        atoms._NET_WM_PID,
        atoms._XWAYLAND_RANDR_EMU_MONITOR_RECTS,
        atoms.WM_PROTOCOLS,
    ]
}

pub(super) fn read(link: &Link, window: XWindow) -> Outcome<(Properties, Manners)> {
    let atoms = &link.atoms;
    let cookies = watched(atoms).map(|atom| link.x.get_property(false, window, atom, AtomEnum::ANY, 0, PROPERTY_WORDS));
    let [name, old_name, class, kinds, transient_for, sizes, hints, motif, pid, modes, protocols] =
        cookies.map(|cookie| Outcome::Ok(cookie?.reply()?));
    let (name, class, hints, motif) = (name?, class?, words(hints?), words(motif?));
    let title = text(&if name.value.is_empty() { old_name? } else { name }, atoms);
    // Its instance's name, and then its class's.
    let class = text(&class, atoms).split('\0').take(2).filter(|name| !name.is_empty()).last().map(String::from);
    let modes = words(modes?).into_iter().map(|word| limits::clamp(word.cast_signed())).collect::<Vec<_>>();
    let modes = modes.as_chunks().0.iter().map(|&[x, y, width, height]| Rect::new(x, y, width, height));
    let properties = Properties {
        title: title.replace('\0', ""),
        class: class.unwrap_or_default(),
        kind: words(kinds?).into_iter().find_map(|atom| kind_of(atom, atoms)).unwrap_or_default(),
        transient_for: words(transient_for?).first().copied().filter(|owner| *owner != window),
        sizes: size_hints(&words(sizes?)),
        // The second flag says that the third word is set: the decorations that it wants.
        wants_title_bar: !matches!(motif[..], [flags, _, 0, ..] if flags & 2 != 0),
        own_pid: words(pid?).first().map(|pid| pid.cast_signed()),
        emulated_modes: modes.filter(|mode| !mode.is_empty()).collect(),
    };
    let takes_focus = !matches!(hints[..], [flags, 0, ..] if flags & 1 != 0);
    Ok((properties, Manners { protocols: words(protocols?), takes_focus }))
}

/// The best of the pictures in `_NET_WM_ICON`. Each is a width, a height, and that many words of straight ARGB.
pub(super) fn read_icon(link: &Link, window: XWindow) -> Outcome<IconPixels> {
    let all =
        words(link.x.get_property(false, window, link.atoms._NET_WM_ICON, AtomEnum::ANY, 0, ICON_WORDS)?.reply()?);
    let (mut rest, mut best) = (&all[..], IconPixels::default());
    for _ in 0..MAX_ICON_SIZES {
        let [width @ 1..=4096, height @ 1..=4096, tail @ ..] = rest else { break };
        let (width, height) = (*width as usize, *height as usize);
        let Some((picture, others)) = tail.split_at_checked(width * height) else { break };
        if best.is_outdone_by(width.max(height)) {
            best = IconPixels::sample(width, height, |x, y| {
                let [alpha, colour @ ..] = picture[y * width + x].to_be_bytes();
                let [red, green, blue] = colour.map(|channel| (u16::from(channel) * u16::from(alpha) / 255) as u8);
                [red, green, blue, alpha]
            });
        }
        rest = others;
    }
    Ok(best)
}

/// `_NET_WM_STATE`'s atoms.
pub(super) fn state_atoms(atoms: &Atoms) -> [(Atom, States); 6] {
    [
        (atoms._NET_WM_STATE_FULLSCREEN, States::FULLSCREEN),
        (atoms._NET_WM_STATE_MAXIMIZED_HORZ, States::MAXIMIZED),
        (atoms._NET_WM_STATE_MAXIMIZED_VERT, States::MAXIMIZED),
        (atoms._NET_WM_STATE_MODAL, States::MODAL),
        (atoms._NET_WM_STATE_HIDDEN, States::MINIMIZED),
        (atoms._NET_WM_STATE_FOCUSED, States::FOCUSED),
    ]
}

pub(super) fn states_in(named: &[Atom], atoms: &Atoms) -> States {
    state_atoms(atoms).into_iter().filter(|(atom, _)| named.contains(atom)).map(|(_, state)| state).collect()
}

fn words(reply: GetPropertyReply) -> Vec<u32> {
    reply.value32().into_iter().flatten().collect()
}

/// The old type is Latin-1, though many programs put UTF-8 in it.
fn text(reply: &GetPropertyReply, atoms: &Atoms) -> String {
    let mut text = match str::from_utf8(&reply.value) {
        Err(_) if reply.type_ != atoms.UTF8_STRING => reply.value.iter().copied().map(char::from).collect(),
        _ => String::from_utf8_lossy(&reply.value).into_owned(),
    };
    limits::cut(&mut text);
    text
}

fn kind_of(atom: Atom, atoms: &Atoms) -> Option<Kind> {
    let kinds = [
        (atoms._NET_WM_WINDOW_TYPE_NORMAL, Kind::Normal),
        (atoms._NET_WM_WINDOW_TYPE_DIALOG, Kind::Dialog),
        (atoms._NET_WM_WINDOW_TYPE_SPLASH, Kind::Splash),
        (atoms._NET_WM_WINDOW_TYPE_MENU, Kind::Menu),
        (atoms._NET_WM_WINDOW_TYPE_DROPDOWN_MENU, Kind::Menu),
        (atoms._NET_WM_WINDOW_TYPE_POPUP_MENU, Kind::Menu),
        (atoms._NET_WM_WINDOW_TYPE_COMBO, Kind::Menu),
        (atoms._NET_WM_WINDOW_TYPE_TOOLTIP, Kind::Tooltip),
        (atoms._NET_WM_WINDOW_TYPE_DND, Kind::DragIcon),
        (atoms._NET_WM_WINDOW_TYPE_NOTIFICATION, Kind::Notification),
    ];
    kinds.into_iter().find(|(known, _)| *known == atom).map(|(_, kind)| kind)
}

/// The first word has a bit for each pair that is set.
fn size_hints(words: &[u32]) -> SizeHints {
    let flags = words.first().copied().unwrap_or(0);
    let pair = |bit: u32, at: usize| {
        let side = |at: usize| words.get(at).map(|word| limits::clamp(word.cast_signed()).max(0));
        Some(Size::new(side(at)?, side(at + 1)?)).filter(|_| flags & 1 << bit != 0)
    };
    let (least, base) = (pair(4, 5), pair(8, 15));
    SizeHints {
        least: least.or(base).unwrap_or_default(),
        most: pair(5, 7).unwrap_or_default(),
        base: base.or(least).unwrap_or_default(),
        step: pair(6, 9).unwrap_or_default(),
        has_position: flags & 1 != 0,
    }
}

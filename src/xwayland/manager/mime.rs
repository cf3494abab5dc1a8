//! X's names for kinds of data, and Wayland's. They are the same but for text.

use x11rb::protocol::xproto::{Atom, AtomEnum, ConnectionExt as _};

use super::link::{Link, Outcome};

const UTF8: &str = "text/plain;charset=utf-8";
const PLAIN: &str = "text/plain";
const MAX_TYPES: usize = 128;

/// Each kind of data that someone has, by both its names.
#[derive(Default)]
pub(super) struct Types(Vec<(Atom, String)>);

impl Types {
    /// Those of a Wayland client.
    pub fn named(link: &Link, mime_types: Vec<String>) -> Outcome<Self> {
        let cookies: Vec<_> = mime_types.iter().map(|name| link.x.intern_atom(false, name.as_bytes())).collect();
        let mut types = Self::default();
        for (cookie, name) in cookies.into_iter().zip(mime_types) {
            types.0.push((cookie?.reply()?.atom, name));
        }
        let text = [UTF8, "UTF8_STRING", PLAIN].into_iter().find(|name| types.atom(name).is_some());
        for atom in [link.atoms.UTF8_STRING, link.atoms.TEXT] {
            types.0.extend(text.filter(|_| types.name(atom).is_none()).map(|name| (atom, name.to_owned())));
        }
        Ok(types)
    }

    /// Those of an X client. Its other targets, such as `DELETE`, are requests and no data.
    pub fn of_atoms(link: &Link, atoms: &[Atom]) -> Outcome<Self> {
        let atoms = &atoms[..atoms.len().min(MAX_TYPES)];
        let text = [link.atoms.UTF8_STRING, AtomEnum::STRING.into(), link.atoms.TEXT]
            .into_iter()
            .find(|it| atoms.contains(it));
        let cookies: Vec<_> = atoms.iter().map(|atom| link.x.get_atom_name(*atom)).collect();
        let mut types = Self::default();
        for (cookie, atom) in cookies.into_iter().zip(atoms) {
            let name = cookie?.reply().ok().and_then(|reply| String::from_utf8(reply.name).ok());
            types.0.extend(name.filter(|name| name.contains('/')).map(|name| (*atom, name)));
        }
        for name in [UTF8, PLAIN] {
            types.0.extend(text.filter(|_| types.atom(name).is_none()).map(|atom| (atom, name.to_owned())));
        }
        Ok(types)
    }

    pub fn atom(&self, name: &str) -> Option<Atom> {
        self.0.iter().find(|(_, known)| known == name).map(|(atom, _)| *atom)
    }

    pub fn name(&self, atom: Atom) -> Option<&str> {
        self.0.iter().find(|(known, _)| *known == atom).map(|(_, name)| name.as_str())
    }

    pub fn atoms(&self) -> Vec<Atom> {
        self.0.iter().map(|(atom, _)| *atom).collect()
    }

    pub fn names(&self) -> Vec<String> {
        self.0.iter().map(|(_, name)| name.clone()).collect()
    }
}

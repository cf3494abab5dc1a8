//! What several parts of the compositor need of the operating system.

mod accept;
mod bus;
mod clock;
mod identity;
mod peer_process;
mod poller;
mod sources;
pub mod timers;

pub use bus::{Bus, Remote};
pub use clock::{Clock, now, now_in_microseconds};
pub use identity::{ancestors, identify, session_of};
pub use peer_process::PeerProcess;
pub use poller::{Poller, Wake};
pub use sources::Sources;

/// Unguessable bits, for handles and activation tokens.
pub fn random_bits() -> u128 {
    let mut bytes = [0; 16];
    getrandom::fill(&mut bytes).expect("the kernel provides random bytes");
    u128::from_ne_bytes(bytes)
}

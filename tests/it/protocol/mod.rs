//! The window model on the wire: admission, order, frames, handles, rules and permissions.

mod admission;
mod frames;
mod handles;
mod order;
mod permissions;
mod rules;
mod system_clients;

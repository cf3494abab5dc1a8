//! Tests of the real binary, over real sockets. They are one program, because each would take long to link.
#![cfg(feature = "compositor")]

pub mod fixture;

mod apps;
mod architecture;
mod cli;
mod client;
mod compat;
mod compose;
mod confinement;
mod device;
mod displays;
mod hardening;
mod input;
mod journeys;
mod phone;
mod policy;
mod programs;
mod protocol;
mod shell;
mod vm;
mod x11;

//! Carries orders to the window manager's thread. The loop never waits for that, since any X client can stall it.

use std::collections::VecDeque;
use std::mem::discriminant;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustix::event::{EventfdFlags, eventfd};

use super::messages::{DragInOrder, Order};

/// An order mostly replaces an older one, so only a thread that is stuck gets near these.
const MAX_WAITING: usize = 8192;
const MAX_WAITING_FETCHES: usize = 16;

struct Shared {
    orders: Mutex<VecDeque<Order>>,
    bell: OwnedFd,
}

#[derive(Clone)]
pub(super) struct Mailbox(Arc<Shared>);

fn supersedes(new: &Order, old: &Order) -> bool {
    use Order::*;
    match (new, old) {
        (Place(new, _), Place(old, _)) | (Close(new), Close(old)) | (Ping(new), Ping(old)) => new == old,
        (Focus(_), Focus(_)) | (Stack(_), Stack(_)) | (WorkAreas(_), WorkAreas(_)) => true,
        (Offer(new, _), Offer(old, _)) => new == old,
        (DragOut(new), DragOut(old)) => discriminant(new) == discriminant(old),
        (DragIn(DragInOrder::Move(_)), DragIn(DragInOrder::Move(_))) => true,
        _ => false,
    }
}

impl Mailbox {
    pub fn new() -> std::io::Result<Self> {
        let bell = eventfd(0, EventfdFlags::CLOEXEC | EventfdFlags::NONBLOCK)?;
        Ok(Self(Arc::new(Shared { orders: Mutex::default(), bell })))
    }

    pub fn post(&self, order: Order) {
        let mut orders = self.orders();
        orders.retain(|old| !supersedes(&order, old));
        let is_fetch = |order: &Order| matches!(order, Order::Fetch(..));
        let fetches = if is_fetch(&order) { orders.iter().filter(|it| is_fetch(it)).count() } else { 0 };
        if orders.len() < MAX_WAITING && fetches < MAX_WAITING_FETCHES {
            orders.push_back(order);
        }
        // It fails only if it is ringing already.
        let _ = rustix::io::write(&self.0.bell, &1u64.to_ne_bytes());
    }

    pub fn take_all(&self) -> VecDeque<Order> {
        let mut orders = self.orders();
        // It fails only if it is silent already.
        let _ = rustix::io::read(&self.0.bell, &mut [0; 8]);
        std::mem::take(&mut orders)
    }

    fn orders(&self) -> MutexGuard<'_, VecDeque<Order>> {
        self.0.orders.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// It is readable while orders wait.
impl AsFd for Mailbox {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.bell.as_fd()
    }
}

//! Notices saves, however the editor makes them.

use std::cell::RefCell;
use std::collections::HashMap;
use std::ffi::{OsStr, OsString};
use std::mem::MaybeUninit;
use std::os::fd::OwnedFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::MetadataExt;
use std::path::{Component, Path, PathBuf};
use std::rc::Rc;
use std::time::Duration;

use calloop::generic::Generic;
use calloop::timer::TimeoutAction;
use calloop::{Interest, LoopHandle, Mode, PostAction, RegistrationToken};
use rustix::fs::inotify::{self, CreateFlags, ReadFlags, WatchFlags};

use super::file;
use crate::system::timers;

/// A save can be several steps; this long without another ends it.
const SETTLE: Duration = Duration::from_millis(100);
/// The kernel's own limit.
const MAX_LINKS: usize = 40;

/// Calls `saved` after each complete save.
pub fn watch<D: 'static>(event_loop: &LoopHandle<'static, D>, explicit: Option<PathBuf>, saved: fn(&mut D)) {
    if let Err(error) = try_watch(event_loop, explicit, saved) {
        tracing::warn!("cannot watch the config file ({error}); run `lamina msg reload` after saving it");
    }
}

fn try_watch<D: 'static>(
    event_loop: &LoopHandle<'static, D>,
    explicit: Option<PathBuf>,
    saved: fn(&mut D),
) -> anyhow::Result<()> {
    let inotify = Rc::new(inotify::init(CreateFlags::CLOEXEC | CreateFlags::NONBLOCK)?);
    let source = Generic::new(inotify.clone(), Interest::READ, Mode::Level);
    let in_use = file::locate(explicit.as_deref());
    let mut watcher = Watcher { inotify, explicit, in_use, watches: HashMap::new(), writing: false, timer: None };
    watcher.arm();
    let watcher = Rc::new(RefCell::new(watcher));
    let weak_loop = event_loop.downgrade();
    let on_events = move |_, _: &mut _, _: &mut D| {
        if watcher.borrow_mut().drain()
            && let Some(event_loop) = weak_loop.upgrade()
        {
            settle(&event_loop, &watcher, saved);
        }
        Ok(PostAction::Continue)
    };
    event_loop.insert_source(source, on_events).map_err(|error| error.error)?;
    Ok(())
}

/// Starts the wait for the end of a save, or starts it again.
fn settle<D: 'static>(event_loop: &LoopHandle<'static, D>, watcher: &Rc<RefCell<Watcher>>, saved: fn(&mut D)) {
    if let Some(timer) = watcher.borrow_mut().timer.take() {
        event_loop.remove(timer);
    }
    let shared = watcher.clone();
    let timer = event_loop.insert_source(timers::after(SETTLE), move |_, (), data| {
        let mut watcher = shared.borrow_mut();
        if watcher.drain() {
            return timers::again_after(SETTLE);
        }
        watcher.timer = None;
        if watcher.take_saved_file() {
            saved(data);
        }
        TimeoutAction::Drop
    });
    watcher.borrow_mut().timer = timer.ok();
}

struct Watcher {
    inotify: Rc<OwnedFd>,
    explicit: Option<PathBuf>,
    /// The file that the running config came from.
    in_use: Option<PathBuf>,
    /// The paths that matter under each watch.
    watches: HashMap<i32, Vec<PathBuf>>,
    /// Whether a program has begun to write and has not closed the file yet.
    writing: bool,
    timer: Option<RegistrationToken>,
}

impl Watcher {
    /// Watches every folder entry that decides which file is read.
    fn arm(&mut self) {
        // Only the file is watched for writes: a log in its folder would wake us with every line.
        let folder_events = WatchFlags::CLOSE_WRITE | WatchFlags::MOVED_TO | WatchFlags::CREATE | WatchFlags::MOVE_SELF;
        let file_events = WatchFlags::CLOSE_WRITE | WatchFlags::MODIFY | WatchFlags::ATTRIB;
        let mut watches: HashMap<_, Vec<_>> = HashMap::new();
        for candidate in file::candidates(self.explicit.as_deref()) {
            if candidate.exists() && !candidate.is_file() {
                break;
            }
            for entry in deciding_entries(&candidate) {
                let added = entry.parent().map(|folder| inotify::add_watch(&self.inotify, folder, folder_events));
                if let Some(Ok(watch)) = added {
                    watches.entry(watch).or_default().push(entry);
                }
            }
            if let Ok(watch) = inotify::add_watch(&self.inotify, &candidate, file_events) {
                watches.entry(watch).or_default();
                break;
            }
        }
        for stale in self.watches.keys().filter(|watch| !watches.contains_key(watch)) {
            // It went by itself if its file did.
            let _ = inotify::remove_watch(&self.inotify, *stale);
        }
        self.watches = watches;
    }

    /// Reads the waiting events, and tells whether any concerned the config.
    fn drain(&mut self) -> bool {
        let mut buffer = [MaybeUninit::uninit(); 4096];
        let mut reader = inotify::Reader::new(&self.inotify, &mut buffer);
        let mut concerned = false;
        while let Ok(event) = reader.next() {
            let what = event.events();
            let name = event.file_name().map(|name| OsStr::from_bytes(name.to_bytes()));
            let entries = self.watches.get(&event.wd());
            let entry = entries.into_iter().flatten().find(|entry| entry.file_name() == name);
            if entry.is_some() || (entries.is_some() && name.is_none()) || what.contains(ReadFlags::QUEUE_OVERFLOW) {
                concerned = true;
                if what.contains(ReadFlags::CREATE) {
                    // A link is whole from the start, and nobody will close it.
                    let metadata = entry.and_then(|entry| entry.symlink_metadata().ok());
                    self.writing = metadata.is_some_and(|metadata| metadata.is_file() && metadata.nlink() == 1);
                } else if !what.intersects(ReadFlags::ATTRIB | ReadFlags::IGNORED) {
                    self.writing = what.contains(ReadFlags::MODIFY);
                }
            }
        }
        if concerned {
            self.arm();
        }
        concerned
    }

    /// Whether there is a whole file to read.
    fn take_saved_file(&mut self) -> bool {
        let path = file::locate(self.explicit.as_deref());
        let has_content = |path: &PathBuf| path.metadata().is_ok_and(|metadata| metadata.len() > 0);
        let vanished = self.in_use.as_ref().is_some_and(|path| !path.exists());
        let saved = !self.writing && !vanished && path.as_ref().is_some_and(has_content);
        if saved {
            self.in_use = path;
        }
        saved
    }
}

/// Each symbolic link on the way to `path`, and then the file itself or the first entry that is missing.
fn deciding_entries(path: &Path) -> Vec<PathBuf> {
    let reversed = |path: &Path| path.components().rev().map(|part| part.as_os_str().to_owned()).collect::<Vec<_>>();
    let mut remaining: Vec<OsString> = reversed(&std::path::absolute(path).unwrap_or_default());
    let (mut reached, mut entries) = (PathBuf::new(), Vec::new());
    while let Some(part) = remaining.pop().filter(|_| entries.len() < MAX_LINKS) {
        if part == Component::ParentDir.as_os_str() {
            reached.pop();
            continue;
        }
        reached.push(part);
        if let Ok(target) = reached.read_link() {
            entries.push(reached.clone());
            reached.pop();
            remaining.extend(reversed(&target));
        } else if remaining.is_empty() || !reached.is_dir() {
            entries.push(reached);
            break;
        }
    }
    entries
}

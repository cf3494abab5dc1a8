//! Finds the display, window or task that a command names, or says why there is none.

use crate::wm::{DisplayId, TaskId, Window, WindowId, WindowManager};

pub fn display_named(wm: &WindowManager, name: Option<String>) -> Result<DisplayId, String> {
    let Some(name) = name else { return Ok(wm.focused_display().id) };
    wm.display_named(&name).filter(|display| !display.is_awaited()).map(|display| display.id).ok_or_else(|| {
        let names: Vec<_> =
            wm.displays().filter(|display| !display.is_awaited()).map(|display| display.name()).collect();
        format!("there is no display {name:?} in use; there is {}", names.join(", "))
    })
}

pub fn display_after(wm: &WindowManager, task: TaskId) -> Result<DisplayId, String> {
    let outputs: Vec<_> = wm.displays().filter(|display| display.hosts_user()).map(|display| display.id).collect();
    let place = outputs.iter().position(|id| wm.task(task).is_some_and(|task| task.display == *id));
    outputs
        .iter()
        .cycle()
        .nth(place.map_or(0, |place| place + 1))
        .copied()
        .ok_or_else(|| "no output is connected".to_owned())
}

/// The window with this id, or else the one in front.
pub fn chosen_window(wm: &WindowManager, id: Option<u64>) -> Result<&Window, String> {
    let window = match id {
        Some(id) => wm.window(WindowId(id)).ok_or_else(|| format!("there is no window {id}"))?,
        None => wm.users_focus().or_else(|| wm.main_window(wm.front_task()?)).ok_or("no window has focus")?,
    };
    Ok(wm.root_of(window))
}

pub fn chosen_task(wm: &WindowManager, window: Option<u64>) -> Result<TaskId, String> {
    let task = wm.task_of(chosen_window(wm, window)?).or_else(|| wm.front_task().filter(|_| window.is_none()));
    Ok(task.ok_or("the window is in no task")?.id)
}

pub fn floating_task(wm: &WindowManager, window: Option<u64>) -> Result<TaskId, String> {
    let task = wm.task(chosen_task(wm, window)?).filter(|task| task.floats());
    Ok(task.ok_or("the task does not float; try `lamina msg mode freeform` first")?.id)
}

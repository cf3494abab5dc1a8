//! Layout parameters, and what a manager fills in, on the wire.

use crate::client::event::Display;
use crate::client::link::Link;
use crate::client::wire::{Ignored, wire_text};
use crate::protocol::client::lamina_window_v1::{InsetType, LaminaWindowV1, Side};
use crate::protocol::client::lamina_wm_v1::DisplayFlags;
use crate::wm::{Handle, LayoutParams, WindowType};

/// What a manager fills in for the windows that it adds.
#[derive(Clone, Default)]
pub(in crate::client) struct Scope {
    pub token: Option<Handle>,
    pub parent: Option<Handle>,
    pub display: Option<String>,
    pub user: Option<u32>,
    pub context_type: Option<WindowType>,
}

impl Scope {
    /// The display that it names, else the default one.
    pub fn find_display(&self, link: &Link) -> Option<Display> {
        link.displays().into_iter().find(|display| match &self.display {
            Some(name) => display.name == *name,
            None => display.flags.contains(DisplayFlags::Default),
        })
    }
}

fn millionths(fraction: f32) -> i32 {
    (f64::from(fraction) * 1e6).round() as i32
}

/// Sets every pending parameter.
pub(super) fn send(window: &LaminaWindowV1, params: &LayoutParams) {
    let (flags, private_flags) = params.flags.to_words();
    window.set_type(params.window_type.0);
    window.set_size(params.width.value(), params.height.value());
    window.set_gravity(params.gravity.0);
    window.set_offset(params.x, params.y);
    window.set_margins(millionths(params.horizontal_margin), millionths(params.vertical_margin));
    window.set_alpha(millionths(params.alpha.clamp(0.0, 1.0)) as u32);
    window.set_dim_amount(millionths(params.dim_amount.clamp(0.0, 1.0)) as u32);
    window.set_flags(flags, private_flags);
    window.set_soft_input_mode(params.soft_input.value());
    match params.fit_insets {
        Some(fit) => {
            let (types, sides) =
                (InsetType::from_bits_truncate(fit.types.bits()), Side::from_bits_truncate(fit.sides.bits()));
            window.set_fit_insets(types, sides, fit.ignore_visibility.into());
        }
        None => window.unset_fit_insets(),
    }
    let (edge, size) = params.provided_insets.map_or((0, 0), |strip| (strip.edge as u32, strip.size));
    window.set_provided_insets(Side::from_bits_truncate(edge), size);
    window.set_cutout_mode(params.cutout_mode as u32);
    window.set_orientation(params.orientation as i32);
    window.set_hide_timeout(params.hide_timeout_ms.unwrap_or(0));
    window.set_title(wire_text(&params.title));
}

/// Asks for the window, with what `scope` fills in.
pub(super) fn add(window: &LaminaWindowV1, link: &Link, scope: &Scope, window_type: WindowType) {
    window.set_token(scope.token.map(|token| token.to_string()));
    window.set_parent(scope.parent.filter(|_| window_type.is_sub_window()).map(|parent| parent.to_string()));
    window.set_display(scope.display.clone());
    if let Some(uid) = scope.user {
        window.set_user(uid);
    }
    let context = scope.context_type.map(|context_type| {
        link.wm.create_window_context(context_type.0, scope.display.clone(), &link.queue_handle, Ignored)
    });
    window.set_context(context.as_ref());
    window.add();
    context.inspect(|context| context.destroy());
}

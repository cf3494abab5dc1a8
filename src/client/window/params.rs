//! Layout parameters on the wire.

use crate::client::manager::wire_text;
use crate::client::wire::Ignored;
use crate::client::{LayoutParams, WindowManager, WindowType};
use crate::protocol::client::lamina_window_v1::{InsetType, LaminaWindowV1, Side};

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

/// Asks for the window, with what `manager` fills in.
pub(super) fn add(window: &LaminaWindowV1, manager: &WindowManager, window_type: WindowType) {
    let (session, scope) = (&manager.session, &manager.scope);
    window.set_token(scope.token.map(|token| token.to_string()));
    window.set_parent(scope.parent.filter(|_| window_type.is_sub_window()).map(|parent| parent.to_string()));
    window.set_display(scope.display.clone());
    if let Some(uid) = scope.user {
        window.set_user(uid);
    }
    let context = scope.context_type.map(|context_type| {
        session.wm.create_window_context(context_type.0, scope.display.clone(), &session.queue_handle, Ignored)
    });
    window.set_context(context.as_ref());
    window.add();
    context.inspect(|context| context.destroy());
}

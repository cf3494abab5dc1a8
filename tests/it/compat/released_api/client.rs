//! `lamina::client` as it was released.

use std::fmt::Debug;
use std::hash::Hash;
use std::ops::RangeInclusive;
use std::os::unix::net::UnixStream;
use std::rc::Rc;
use std::time::Duration;

use calloop::LoopHandle;
use lamina::client::{
    Activity, ActivityContext, ActivityFlags, AddError, Align, Buffer, Canvas, Color, CutoutMode, Dialog, Display,
    DisplayFlags, Edge, Error, Extent, FitInsets, Flags, FrameStats, Gravity, Handle, ImageSource, InsetTypes, Insets,
    KeyEvent, LayoutParams, Length, Orientation, Permissions, Point, PointerAction, PointerEvent, PointerSource, Popup,
    ProvidedInsets, Rect, Result, Rotation, SessionEvent, Sides, Size, SoftInputAdjust, SoftInputMode, SoftInputState,
    Timer, ToastLength, View, VirtualDisplay, WeakView, Window, WindowEvent, WindowInsets, WindowManager, WindowType,
};
use lamina::paint::{Image, TextLayout};
use smithay_client_toolkit::seat::keyboard::{Keysym, Modifiers};
use tiny_skia::{Pixmap, PixmapMut, Transform};
use wayland_client::protocol::wl_buffer::WlBuffer;
use wayland_client::protocol::wl_surface::WlSurface;
use wayland_client::{Connection, Proxy};
use wayland_protocols::wp::text_input::zv3::client::zwp_text_input_v3::ContentPurpose;
use wayland_protocols::wp::viewporter::client::wp_viewport::WpViewport;

// Other names for the same types.
const _: fn(lamina::client::Keysym) -> Keysym = |same| same;
const _: fn(lamina::client::Modifiers) -> Modifiers = |same| same;
const _: fn(lamina::client::InputPurpose) -> ContentPurpose = |same| same;
const _: fn(lamina::client::calloop::Interest) -> calloop::Interest = |same| same;
const _: fn(lamina::client::tiny_skia::Pixmap) -> tiny_skia::Pixmap = |same| same;
const _: fn(lamina::client::wayland_client::Connection) -> wayland_client::Connection = |same| same;
const _: fn(Color) -> lamina::paint::Color = |same| same;
const _: fn(ActivityFlags) -> lamina::protocol::client::lamina_wm_v1::ActivityFlags = |same| same;
const _: fn(DisplayFlags) -> lamina::protocol::client::lamina_wm_v1::DisplayFlags = |same| same;
const _: fn(AddError) -> lamina::wm::AddError = |same| same;
const _: fn(CutoutMode) -> lamina::wm::CutoutMode = |same| same;
const _: fn(Edge) -> lamina::wm::Edge = |same| same;
const _: fn(Extent) -> lamina::wm::Extent = |same| same;
const _: fn(FitInsets) -> lamina::wm::FitInsets = |same| same;
const _: fn(Flags) -> lamina::wm::Flags = |same| same;
const _: fn(Gravity) -> lamina::wm::Gravity = |same| same;
const _: fn(Handle) -> lamina::wm::Handle = |same| same;
const _: fn(InsetTypes) -> lamina::wm::InsetTypes = |same| same;
const _: fn(Insets) -> lamina::wm::Insets = |same| same;
const _: fn(LayoutParams) -> lamina::wm::LayoutParams = |same| same;
const _: fn(Orientation) -> lamina::wm::Orientation = |same| same;
const _: fn(Permissions) -> lamina::wm::Permissions = |same| same;
const _: fn(Point) -> lamina::wm::Point = |same| same;
const _: fn(ProvidedInsets) -> lamina::wm::ProvidedInsets = |same| same;
const _: fn(Rect) -> lamina::wm::Rect = |same| same;
const _: fn(Rotation) -> lamina::wm::Rotation = |same| same;
const _: fn(Sides) -> lamina::wm::Sides = |same| same;
const _: fn(Size) -> lamina::wm::Size = |same| same;
const _: fn(SoftInputAdjust) -> lamina::wm::SoftInputAdjust = |same| same;
const _: fn(SoftInputMode) -> lamina::wm::SoftInputMode = |same| same;
const _: fn(SoftInputState) -> lamina::wm::SoftInputState = |same| same;
const _: fn(WindowType) -> lamina::wm::WindowType = |same| same;

structs! {
    open Display { name: String, size: Size, scale: f64, rotation: Rotation, flags: DisplayFlags }
    closed KeyEvent { keysym: Keysym, text: Option<String>, modifiers: Modifiers, pressed: bool }
    closed PointerEvent { source: PointerSource, action: PointerAction, x: f32, y: f32, time: u32 }
    open Canvas { pixmap: PixmapMut<'_>, transform: Transform, size: Size, scale: f32, color: Color }
    open FrameStats { traversals: u64, layouts: u64, frames: u64, last_damage: Vec<Rect> }
}

enums! {
    open Error { Refused { code: AddError, reason: String }, Connect(a: String), MissingGlobal(a: &'static str),
        Disconnected(a: String), AlreadyAdded, NotAdded, LoopRunning, Io(a: std::io::Error) }
    open PointerAction { Down, Move, Up, Cancel, Hover, Leave, Button { code: u32, pressed: bool },
        Scroll { dx: f32, dy: f32 } }
    closed PointerSource { Touch(a: i32), Mouse }
    open SessionEvent { DisplayChanged(a: Display), DisplayRemoved(a: String), Permissions(a: Permissions),
        AnimatorScale(a: f64) }
    open WindowEvent { Frame(a: Rect), Insets(a: WindowInsets), Scale(a: f64), Focus(a: bool), Visibility(a: bool),
        OutsideTouch(a: Point), Back, Pointer(a: PointerEvent), Key(a: KeyEvent), Removed(a: String) }
    closed ToastLength { Short, Long }
    closed Popup {}
    closed Align { Start, Center, End, Stretch, SpaceBetween, SpaceEvenly }
    closed ImageSource { Pixels(a: Rc<Pixmap>), Image(a: Image), Icon(a: String) }
    closed Length { Auto, Fixed(a: i32), Percent(a: f32) }
}

traits! {
    ActivityContext, WindowManager => [Clone];
    Buffer, Popup, Canvas<'static> => [Send + Sync];
    Display, KeyEvent, SessionEvent, WindowEvent => [Clone + Debug + PartialEq + Send + Sync];
    Error => [Debug + std::fmt::Display + std::error::Error + From<std::io::Error> + Send + Sync];
    PointerAction, PointerEvent => [Clone + Copy + Debug + PartialEq + Send + Sync];
    PointerSource => [Clone + Copy + Debug + Eq + Hash + PartialEq + Send + Sync];
    WindowInsets, FrameStats => [Clone + Debug + Default + Eq + PartialEq + Send + Sync];
    ToastLength, Align => [Clone + Copy + Debug + Eq + PartialEq + Send + Sync];
    ImageSource => [Clone + Debug + From<Image> + From<Pixmap> + From<Rc<Pixmap>>];
    Length => [Clone + Copy + Debug + Default + From<i32> + PartialEq + Send + Sync];
    View => [AsRef<This> + Clone + Debug + Eq + PartialEq];
    WeakView => [Clone + Default];
    Window => [Clone + Debug + Eq + PartialEq];
}

const _: Color = lamina::client::theme::BACKGROUND;
const _: Color = lamina::client::theme::SURFACE;
const _: Color = lamina::client::theme::TEXT;
const _: Color = lamina::client::theme::MUTED_TEXT;
const _: Color = lamina::client::theme::ACCENT;
const _: Color = lamina::client::theme::ON_ACCENT;

constants! {
    Length: Length = FILL;
}

methods! { ActivityContext => {
    fn start_activity(this: &This, activity: impl Activity) -> Result<This>;
    fn start_activity_with(this: &This, flags: ActivityFlags, activity: impl Activity) -> Result<This>;
    fn set_content_view(this: &This, view: &View);
    fn decor_view(this: &This) -> &View;
    fn window_manager(this: &This) -> &WindowManager;
    fn token(this: &This) -> Handle;
    fn edit_params(this: &This, edit: impl FnOnce(&mut LayoutParams)) -> Result<()>;
    fn set_title(this: &This, title: &str);
    fn set_orientation(this: &This, orientation: Orientation);
    fn enter_picture_in_picture(this: &This);
    fn finish(this: &This);
    fn is_destroyed(this: &This) -> bool;
}}

methods! { ActivityContext, View => {
    fn window(this: &This) -> Option<Window>;
}}

methods! { Buffer => {
    fn size(this: &This) -> Size;
    fn wl_buffer(this: &This) -> &WlBuffer;
    fn pixels(this: &mut This) -> &mut [u8];
    fn to_pixmap(this: &mut This) -> Pixmap;
    fn attach_to(this: &This, surface: &WlSurface);
    fn is_held(this: &This) -> bool;
}}

methods! { Dialog => {
    fn new(title: impl Into<String>) -> This;
    fn message(this: This, message: impl Into<String>) -> This;
    fn content(this: This, view: impl AsRef<View>) -> This;
    fn button(this: This, label: impl Into<String>, action: impl FnOnce() + 'static) -> This;
    fn window_type(this: This, window_type: WindowType) -> This;
    fn cancelable(this: This, cancelable: bool) -> This;
    fn on_cancel(this: This, action: impl FnOnce() + 'static) -> This;
    fn show(this: This, manager: &WindowManager) -> Result<Window>;
}}

methods! { VirtualDisplay => {
    fn name(this: &This) -> &str;
    fn capture(this: &This, buffer: &mut Buffer) -> Result<()>;
}}

methods! { Error => {
    fn code(this: &This) -> Option<AddError>;
}}

methods! { WindowInsets => {
    fn of(this: &This, types: InsetTypes) -> Insets;
    fn iter(this: &This) -> impl Iterator<Item = (InsetTypes, Insets)>;
}}

methods! { WindowManager => {
    fn start_activity(this: &This, app_id: &str, activity: impl Activity) -> Result<ActivityContext>;
    fn start_activity_with(this: &This, app_id: &str, flags: ActivityFlags,
        activity: impl Activity) -> Result<ActivityContext>;
    fn create_virtual_display(this: &This, size: Size, flags: DisplayFlags,
        mirror: Option<&str>) -> Result<VirtualDisplay>;
    fn get() -> Result<This>;
    fn connect(socket: UnixStream) -> Result<This>;
    fn with_token(this: &This, token: Handle) -> This;
    fn with_parent(this: &This, parent: Handle) -> This;
    fn on_display(this: &This, name: impl Into<String>) -> This;
    fn for_user(this: &This, uid: u32) -> This;
    fn for_type(this: &This, window_type: WindowType) -> This;
    fn add_view(this: &This, view: &View, params: LayoutParams) -> Result<Window>;
    fn update_view_layout(this: &This, view: &View, params: LayoutParams) -> Result<()>;
    fn remove_view(this: &This, view: &View) -> Result<()>;
    fn add_surface(this: &This, params: LayoutParams) -> Result<Window>;
    fn windows(this: &This) -> Vec<Window>;
    fn add_token(this: &This, window_type: WindowType) -> Result<Handle>;
    fn remove_token(this: &This, token: Handle);
    fn show_toast(this: &This, text: &str, length: ToastLength);
    fn displays(this: &This) -> Vec<Display>;
    fn display(this: &This) -> Option<Display>;
    fn permissions(this: &This) -> Permissions;
    fn animator_scale(this: &This) -> f64;
    fn on_event(this: &This, listener: impl FnMut(&SessionEvent) + 'static);
    fn create_buffer(this: &This, size: Size) -> Result<Buffer>;
    fn bind[I: Proxy<Event: 'static> + 'static](this: &This, version: RangeInclusive<u32>,
        handler: impl FnMut(&I, I::Event) + 'static) -> Result<I>;
    fn connection(this: &This) -> &Connection;
    fn event_loop(this: &This) -> LoopHandle<'static, ()>;
    fn post_delayed(this: &This, delay: Duration, callback: impl FnOnce() + 'static) -> Timer;
    fn run(this: &This) -> Result<()>;
    fn run_until(this: &This, is_done: impl FnMut() -> bool) -> Result<()>;
    fn dispatch(this: &This, timeout: Option<Duration>) -> Result<()>;
    fn sync(this: &This) -> Result<()>;
}}

methods! { Popup => {
    fn show(anchor: &View, content: &View) -> Result<Window>;
    fn menu[S: Into<String>](anchor: &View, labels: impl IntoIterator<Item = S>,
        on_choice: impl FnMut(usize) + 'static) -> Result<Window>;
}}

methods! { Timer => {
    fn cancel(this: &This);
}}

methods! { Canvas<'static> => {
    fn clip(this: &This) -> Rect;
    fn fill_round_rect(this: &mut This, rect: [f32; 4], radius: f32, color: Color);
    fn fill_path(this: &mut This, path: &tiny_skia::Path, color: Color);
    fn stroke_path(this: &mut This, path: &tiny_skia::Path, width: f32, color: Color);
    fn draw_text(this: &mut This, text: &TextLayout, x: f32, y: f32);
}}

methods! { View, Window => {
    fn dump(this: &This) -> String;
}}

methods! { View => {
    fn insert_text(this: &This, text: &str) -> This;
    fn input_purpose(this: &This, purpose: ContentPurpose) -> This;
    fn focusable(this: &This, focusable: bool) -> This;
    fn request_focus(this: &This) -> This;
    fn clear_focus(this: &This);
    fn is_focused(this: &This) -> bool;
    fn focused_view(this: &This) -> Option<View>;
    fn on_click(this: &This, callback: impl FnMut(&View) + 'static) -> This;
    fn on_long_click(this: &This, callback: impl FnMut(&View) + 'static) -> This;
    fn on_key(this: &This, callback: impl FnMut(&View, &KeyEvent) -> bool + 'static) -> This;
    fn on_pointer(this: &This, callback: impl FnMut(&View, &PointerEvent) -> bool + 'static) -> This;
    fn on_change(this: &This, callback: impl FnMut(&View, &str) + 'static) -> This;
    fn on_submit(this: &This, callback: impl FnMut(&View) + 'static) -> This;
    fn on_resize(this: &This, callback: impl FnMut(&View, Size) + 'static) -> This;
    fn perform_click(this: &This) -> bool;
    fn scroll_to(this: &This, offset: i32) -> This;
    fn scroll_offset(this: &This) -> i32;
    fn scroll_into_view(this: &This);
    fn width(this: &This, width: impl Into<Length>) -> This;
    fn height(this: &This, height: impl Into<Length>) -> This;
    fn size(this: &This, width: impl Into<Length>, height: impl Into<Length>) -> This;
    fn min_width(this: &This, width: impl Into<Length>) -> This;
    fn min_height(this: &This, height: impl Into<Length>) -> This;
    fn max_width(this: &This, width: impl Into<Length>) -> This;
    fn max_height(this: &This, height: impl Into<Length>) -> This;
    fn grow(this: &This, share: f32) -> This;
    fn shrink(this: &This, share: f32) -> This;
    fn gap(this: &This, gap: i32) -> This;
    fn wrap(this: &This, wrap: bool) -> This;
    fn padding(this: &This, padding: i32) -> This;
    fn padding_xy(this: &This, x: i32, y: i32) -> This;
    fn padding_each(this: &This, padding: Insets) -> This;
    fn margin(this: &This, margin: i32) -> This;
    fn margin_each(this: &This, margin: Insets) -> This;
    fn fit_insets(this: &This, types: InsetTypes) -> This;
    fn align(this: &This, align: Align) -> This;
    fn justify(this: &This, justify: Align) -> This;
    fn center(this: &This) -> This;
    fn align_self(this: &This, align: Align) -> This;
    fn gravity(this: &This, gravity: Gravity) -> This;
    fn right_to_left(this: &This, right_to_left: bool) -> This;
    fn visible(this: &This, visible: bool) -> This;
    fn background(this: &This, color: Color) -> This;
    fn radius(this: &This, radius: i32) -> This;
    fn border(this: &This, width: i32, color: Color) -> This;
    fn color(this: &This, color: Color) -> This;
    fn font_size(this: &This, size: f32) -> This;
    fn bold(this: &This, bold: bool) -> This;
    fn max_lines(this: &This, lines: usize) -> This;
    fn text_align(this: &This, align: Align) -> This;
    fn row() -> This;
    fn column() -> This;
    fn stack() -> This;
    fn list() -> This;
    fn horizontal_list() -> This;
    fn spacer() -> This;
    fn text(text: impl Into<String>) -> This;
    fn button(label: impl Into<String>, on_click: impl FnMut(&View) + 'static) -> This;
    fn text_field(hint: impl Into<String>) -> This;
    fn image(image: impl Into<ImageSource>) -> This;
    fn icon(name: impl Into<String>, size: i32) -> This;
    fn canvas(draw: impl FnMut(&View, &mut Canvas<'_>) + 'static) -> This;
    fn set_text(this: &This, text: impl Into<String>) -> This;
    fn get_text(this: &This) -> String;
    fn set_image(this: &This, image: impl Into<ImageSource>) -> This;
    fn child(this: &This, child: impl AsRef<View>) -> This;
    fn children[V: AsRef<View>](this: &This, children: impl IntoIterator<Item = V>) -> This;
    fn set_children[V: AsRef<View>](this: &This, children: impl IntoIterator<Item = V>) -> This;
    fn remove_child(this: &This, child: &View);
    fn get_children(this: &This) -> Vec<View>;
    fn parent(this: &This) -> Option<View>;
    fn name(this: &This, name: impl Into<String>) -> This;
    fn find(this: &This, name: &str) -> Option<View>;
    fn downgrade(this: &This) -> WeakView;
    fn bounds(this: &This) -> Rect;
    fn request_layout(this: &This);
    fn invalidate(this: &This);
    fn invalidate_rect(this: &This, rect: Rect);
}}

methods! { WeakView => {
    fn upgrade(this: &This) -> Option<View>;
}}

methods! { Window => {
    fn stats(this: &This) -> FrameStats;
    fn update(this: &This, params: LayoutParams) -> Result<()>;
    fn remove(this: &This);
    fn set_visible(this: &This, visible: bool);
    fn on_event(this: &This, listener: impl FnMut(&Window, &WindowEvent) + 'static);
    fn on_back(this: &This, handler: impl FnMut(&Window) -> bool + 'static);
    fn hide_keyboard(this: &This);
    fn window_manager(this: &This) -> WindowManager;
    fn handle(this: &This) -> Handle;
    fn view(this: &This) -> &View;
    fn surface(this: &This) -> &WlSurface;
    fn viewport(this: &This) -> &WpViewport;
    fn present(this: &This, buffer: &Buffer);
    fn params(this: &This) -> LayoutParams;
    fn frame(this: &This) -> Rect;
    fn insets(this: &This) -> WindowInsets;
    fn scale(this: &This) -> f64;
    fn is_added(this: &This) -> bool;
    fn is_visible(this: &This) -> bool;
    fn has_focus(this: &This) -> bool;
}}

const _: fn(Result<u8>) -> std::result::Result<u8, Error> = |same| same;
const _: fn(Result<u8, i8>) -> std::result::Result<u8, i8> = |same| same;

struct Least;

impl Activity for Least {
    fn on_create(&mut self, _: &ActivityContext) {}
}

methods! { Least => {
    fn on_resume(this: &mut This, context: &ActivityContext);
    fn on_pause(this: &mut This, context: &ActivityContext);
    fn on_stop(this: &mut This, context: &ActivityContext);
    fn on_destroy(this: &mut This, context: &ActivityContext);
    fn on_back(this: &mut This, context: &ActivityContext) -> bool;
}}

fn a_closure_is_an_activity(closure: impl FnMut(&ActivityContext) + 'static) -> Box<dyn Activity> {
    Box::new(closure)
}

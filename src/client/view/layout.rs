//! Measuring and placing views, with taffy's flexbox.

use taffy::{
    AlignContent, AlignItems, AvailableSpace, Dimension, Direction, FlexDirection, FlexWrap, LengthPercentage,
    LengthPercentageAuto, NodeId, Overflow, Position, TaffyTree,
};

use super::View;
use super::content::Content;
use super::style::{Align, Flow, Length, Style};
use crate::client::event::WindowInsets;
use crate::wm::{Extent, Gravity, Insets, Point, Rect, Size};

/// A view tree as taffy sees it, for one pass.
struct Tree<'a> {
    taffy: TaffyTree<View>,
    /// In the order of a walk down the tree.
    views: Vec<Placed>,
    insets: &'a WindowInsets,
}

struct Placed {
    view: View,
    node: NodeId,
    /// The layer that positions the view, if its parent is a stack.
    layer: Option<NodeId>,
    padding: Insets,
}

impl View {
    /// The size that this root asks of its window.
    pub(in crate::client) fn measure(&self, extent: (Extent, Extent), available: Size, insets: &WindowInsets) -> Size {
        let mut tree = Tree::new(insets);
        let Some(root) = tree.add(self, None, false) else { return Size::default() };
        let width = match extent.0 {
            Extent::Fixed(width) => width,
            Extent::Match => available.width,
            Extent::Wrap => tree.compute(root, None, None).width.min(available.width),
        };
        let height = match extent.1 {
            Extent::Fixed(height) => height,
            Extent::Match => available.height,
            Extent::Wrap => tree.compute(root, Some(width), None).height.min(available.height),
        };
        Size::new(width, height)
    }

    /// Lays this root out at `size`, invalidates what moved, and returns the views that changed size.
    pub(in crate::client) fn lay_out(&self, size: Size, insets: &WindowInsets) -> Vec<View> {
        let mut tree = Tree::new(insets);
        let Some(root) = tree.add(self, None, false) else { return Vec::new() };
        tree.compute(root, Some(size.width), Some(size.height));

        let mut resized = Vec::new();
        for Placed { view, node, layer, padding } in &tree.views {
            let origin = layer.map_or(Point::default(), |layer| tree.frame(layer).origin());
            let frame = if view == self { Rect::from_size(size) } else { tree.frame(*node) };
            let frame = frame.translated(origin.x, origin.y);
            let content_box = Rect::from_size(frame.size()).inset(*padding);
            let has_content = !matches!(*view.0.content.borrow(), Content::None);
            let content_moved = view.0.content_box.replace(content_box) != content_box && has_content;
            if view.0.frame.get().size() != frame.size() {
                resized.push(view.clone());
            }
            if view.0.frame.get() != frame || content_moved {
                view.invalidate();
                view.0.frame.set(frame);
                view.invalidate();
            }
        }
        for Placed { view, padding, .. } in tree.views.iter().filter(|placed| placed.view.style().scrolls) {
            view.update_scroll_range(*padding);
        }
        resized
    }

    fn holds_vertical_list(&self) -> bool {
        let style = self.style();
        (style.scrolls && style.flow == Flow::Column) || self.shown_children().iter().any(View::holds_vertical_list)
    }

    fn default_shrink(&self, parent: &Style) -> f32 {
        let style = self.style();
        let length = if parent.flow == Flow::Row { style.width } else { style.height };
        let gives_way = match parent.flow {
            _ if parent.scrolls || matches!(length, Length::Fixed(_)) => false,
            Flow::Row | Flow::Stack => true,
            Flow::Column => style.grow > 0.0 || length != Length::Auto || self.holds_vertical_list(),
        };
        f32::from(u8::from(gives_way))
    }
}

impl<'a> Tree<'a> {
    fn new(insets: &'a WindowInsets) -> Self {
        Self { taffy: TaffyTree::new(), views: Vec::new(), insets }
    }

    /// Returns the node for the parent to hold.
    fn add(&mut self, view: &View, parent: Option<(&Style, Insets, usize)>, right_to_left: bool) -> Option<NodeId> {
        let style = view.style();
        let right_to_left = style.right_to_left.unwrap_or(right_to_left);
        let padding = sum(style.padding, self.insets.of(style.fit_insets));
        // A list scrolls from its left end, so its own children must start there.
        let mut flex = flex_style(&style, padding, right_to_left && !(style.scrolls && style.flow == Flow::Row));
        let mut layer = None;
        match parent {
            Some((parent, parent_padding, index)) => {
                flex.flex_shrink = style.shrink.unwrap_or_else(|| view.default_shrink(parent));
                if parent.flow == Flow::Stack {
                    let inset = (index > 0).then_some(parent_padding);
                    layer = Some(layer_style(parent, &style, &mut flex, inset, right_to_left));
                } else if parent.flow == Flow::Row && !parent.scrolls && style.grow > 0.0 && style.width == Length::Auto
                {
                    // Equal shares then give equal widths, whatever the content.
                    flex.flex_basis = Dimension::length(0.0);
                }
            }
            None => flex.margin = taffy::Rect::zero(),
        }

        let node = self.taffy.new_leaf_with_context(flex, view.clone()).ok()?;
        let layer = layer.and_then(|layer| self.taffy.new_with_children(layer, &[node]).ok());
        self.views.push(Placed { view: view.clone(), node, layer, padding });
        for (index, child) in view.shown_children().iter().enumerate() {
            let child = self.add(child, Some((&style, padding, index)), right_to_left)?;
            self.taffy.add_child(node, child).ok()?;
        }
        layer.or(Some(node))
    }

    /// Lays the tree out with the root forced to each length that is given, and returns the root's size.
    fn compute(&mut self, root: NodeId, width: Option<i32>, height: Option<i32>) -> Size {
        let mut style = self.taffy.style(root).cloned().unwrap_or_default();
        let auto = LengthPercentageAuto::auto();
        if let Some(width) = width {
            (style.size.width, style.min_size.width, style.max_size.width) =
                (Dimension::length(width as f32), auto, auto);
        }
        if let Some(height) = height {
            (style.size.height, style.min_size.height, style.max_size.height) =
                (Dimension::length(height as f32), auto, auto);
        }
        let space = |length: Option<i32>| length.map_or(AvailableSpace::MaxContent, |length| (length as f32).into());
        let available = taffy::Size { width: space(width), height: space(height) };
        let measure = |inputs, _, view: Option<&mut View>, style: &taffy::Style| {
            let measure_content = |_, available: taffy::Size<AvailableSpace>| {
                let Some(view) = view else { return taffy::Size::ZERO };
                let (width, height) =
                    view.0.content.borrow_mut().measure(&view.style().text, available.width.into_option());
                taffy::Size { width, height }
            };
            taffy::compute_leaf_layout(inputs, style, |_, _| 0.0, measure_content)
        };
        let result = self
            .taffy
            .set_style(root, style)
            .and_then(|()| self.taffy.compute_layout_with_measure(root, available, measure));
        if let Err(error) = result {
            tracing::error!("layout failed: {error}");
        }
        self.frame(root).size()
    }

    fn frame(&self, node: NodeId) -> Rect {
        self.taffy.layout(node).map_or(Rect::default(), |layout| {
            let (location, size) = (layout.location, layout.size);
            Rect::new(location.x as i32, location.y as i32, size.width as i32, size.height as i32)
        })
    }
}

fn flex_style(style: &Style, padding: Insets, right_to_left: bool) -> taffy::Style {
    let gap = LengthPercentage::length(if style.flow == Flow::Stack { 0.0 } else { style.gap as f32 });
    let (align, justify) = match style.flow {
        Flow::Stack => (Align::Stretch, Align::Start),
        _ => (style.align, style.justify),
    };
    taffy::Style {
        flex_direction: if style.flow == Flow::Row { FlexDirection::Row } else { FlexDirection::Column },
        flex_wrap: if style.wrap { FlexWrap::Wrap } else { FlexWrap::NoWrap },
        flex_grow: style.grow,
        size: taffy::Size { width: dimension(style.width), height: dimension(style.height) },
        min_size: taffy::Size { width: limit(style.min_width), height: limit(style.min_height) },
        max_size: taffy::Size { width: limit(style.max_width), height: limit(style.max_height) },
        padding: edges(padding, LengthPercentage::length),
        margin: edges(style.margin, LengthPercentageAuto::length),
        gap: taffy::Size { width: gap, height: gap },
        align_items: across(align),
        align_self: style.align_self.map(across),
        align_content: if style.wrap { AlignContent::START } else { AlignContent::STRETCH },
        justify_content: along(justify),
        ..base_style(right_to_left)
    }
}

fn base_style(right_to_left: bool) -> taffy::Style {
    taffy::Style {
        direction: if right_to_left { Direction::Rtl } else { Direction::Ltr },
        position: Position::Relative,
        overflow: taffy::Point { x: Overflow::Hidden, y: Overflow::Hidden },
        ..taffy::Style::default()
    }
}

/// Flexbox has no overlap, so each child of a stack sits in a column of its own that covers the
/// stack. The first is in the flow, to give the stack a size; the rest are pinned at `inset`.
fn layer_style(
    stack: &Style,
    child: &Style,
    flex: &mut taffy::Style,
    inset: Option<Insets>,
    right_to_left: bool,
) -> taffy::Style {
    let place = |gravity: Gravity, start, end| match (gravity.contains(start), gravity.contains(end)) {
        (true, true) => Align::Stretch,
        (true, false) => Align::Start,
        (false, true) => Align::End,
        (false, false) => Align::Center,
    };
    let (horizontal, vertical) = match child.gravity {
        Some(gravity) => (place(gravity, Gravity::LEFT, Gravity::RIGHT), place(gravity, Gravity::TOP, Gravity::BOTTOM)),
        None => (stack.align, if stack.justify == Align::Start { Align::Stretch } else { stack.justify }),
    };
    flex.flex_grow = f32::from(u8::from(vertical == Align::Stretch && child.height == Length::Auto));
    // Left and right mean what they say; only start and end follow the direction.
    let is_absolute =
        child.gravity.is_some_and(|gravity| !gravity.contains(Gravity::START) && !gravity.contains(Gravity::END));
    let layer = taffy::Style {
        flex_direction: FlexDirection::Column,
        flex_grow: 1.0,
        align_items: across(horizontal),
        justify_content: along(vertical),
        ..base_style(right_to_left && !is_absolute)
    };
    match inset {
        Some(inset) => {
            taffy::Style { position: Position::Absolute, inset: edges(inset, LengthPercentageAuto::length), ..layer }
        }
        None => layer,
    }
}

fn across(align: Align) -> AlignItems {
    match align {
        Align::Start | Align::SpaceBetween => AlignItems::START,
        Align::Center | Align::SpaceEvenly => AlignItems::SAFE_CENTER,
        Align::End => AlignItems::SAFE_END,
        Align::Stretch => AlignItems::STRETCH,
    }
}

fn along(align: Align) -> AlignContent {
    match align {
        Align::Start | Align::Stretch => AlignContent::START,
        Align::Center => AlignContent::SAFE_CENTER,
        Align::End => AlignContent::SAFE_END,
        Align::SpaceBetween => AlignContent::SPACE_BETWEEN,
        Align::SpaceEvenly => AlignContent::SPACE_EVENLY,
    }
}

fn dimension(length: Length) -> Dimension {
    limit(length).into()
}

fn limit(length: Length) -> LengthPercentageAuto {
    match length {
        Length::Auto => LengthPercentageAuto::auto(),
        Length::Fixed(pixels) => LengthPercentageAuto::length(pixels as f32),
        Length::Percent(percent) => LengthPercentageAuto::percent(percent / 100.0),
    }
}

fn edges<T>(insets: Insets, length: fn(f32) -> T) -> taffy::Rect<T> {
    let [left, right, top, bottom] =
        [insets.left, insets.right, insets.top, insets.bottom].map(|edge| length(edge as f32));
    taffy::Rect { left, right, top, bottom }
}

fn sum(a: Insets, b: Insets) -> Insets {
    Insets {
        left: a.left.saturating_add(b.left),
        top: a.top.saturating_add(b.top),
        right: a.right.saturating_add(b.right),
        bottom: a.bottom.saturating_add(b.bottom),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::wm::InsetTypes;

    fn lay_out(root: &View, width: i32, height: i32) {
        root.lay_out(Size::new(width, height), &WindowInsets::default());
    }

    fn block(width: i32, height: i32) -> View {
        View::column().size(width, height)
    }

    #[test]
    fn growing_children_of_a_row_get_equal_widths() {
        let (short, long) = (View::text("a").grow(1.0), View::text("a longer label").grow(1.0));
        lay_out(&View::row().gap(10).children([&block(40, 10), &short, &long]), 400, 50);
        assert_eq!((short.bounds(), long.bounds()), (Rect::new(50, 0, 170, 50), Rect::new(230, 0, 170, 50)));
    }

    #[test]
    fn a_stack_places_by_gravity_inside_its_padding_and_insets() {
        let (fill, corner) = (View::column(), block(20, 10).gravity(Gravity::BOTTOM | Gravity::RIGHT));
        let middle = block(20, 10).gravity(Gravity::CENTER);
        let root = View::stack().padding(5).fit_insets(InsetTypes::IME).children([&fill, &corner, &middle]);
        let keyboard = WindowInsets(vec![(InsetTypes::IME, Insets { bottom: 40, ..Insets::NONE })]);
        root.lay_out(Size::new(110, 110), &keyboard);
        assert_eq!(fill.bounds(), Rect::new(5, 5, 100, 60));
        assert_eq!(corner.bounds(), Rect::new(85, 55, 20, 10));
        assert_eq!(middle.bounds(), Rect::new(45, 30, 20, 10));
    }

    #[test]
    fn a_list_gives_way_and_its_neighbours_do_not() {
        let list = View::list().padding(4).children((0..10).map(|_| block(10, 30)));
        let (header, footer) = (View::column().child(block(10, 20)), block(10, 20));
        lay_out(&View::stack().child(View::column().children([&header, &list, &footer])), 100, 140);
        assert_eq!((list.bounds(), footer.bounds().y), (Rect::new(0, 20, 100, 100), 120));
        assert_eq!(list.scroll_to(i32::MAX).scroll_offset(), 208);
    }

    #[test]
    fn a_wrapping_row_is_a_grid_that_scrolls() {
        let cells: Vec<_> = (0..7).map(|_| block(30, 30)).collect();
        let list = View::list().child(View::row().wrap(true).gap(5).children(&cells));
        lay_out(&list, 100, 60);
        assert_eq!(cells[4].bounds(), Rect::new(35, 35, 30, 30));
        assert_eq!(list.scroll_to(i32::MAX).scroll_offset(), 40);
    }

    #[test]
    fn rows_mirror_for_right_to_left() {
        let first = block(30, 10);
        lay_out(&View::column().right_to_left(true).child(View::row().children([&first, &block(30, 10)])), 100, 10);
        assert_eq!(first.bounds().x, 70);
    }

    #[test]
    fn wrapped_text_is_measured_against_the_available_width() {
        let root = View::row().padding(10).child(View::text("many short words ".repeat(6)));
        let measure =
            |width| root.measure((Extent::Wrap, Extent::Wrap), Size::new(width, 900), &WindowInsets::default());
        let (wide, narrow) = (measure(5000), measure(200));
        assert!(
            wide.width < 5000 && narrow.width == 200 && narrow.height > 3 * (wide.height - 20),
            "{wide:?} {narrow:?}"
        );
    }
}

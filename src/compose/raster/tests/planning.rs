use fastrand::Rng;

use super::super::*;
use super::scene::*;
use crate::wm::{Point, Rect, Size};

const SCREEN: Size = Size::new(1920, 1080);
const OPAQUE: [f32; 4] = [1.0; 4];
const TRANSLUCENT: [f32; 4] = [0.5; 4];

fn plan(size: Size, layers: &[Layer]) -> Plan {
    let mut plan = Plan::default();
    plan.rebuild(size, layers);
    plan
}

#[test]
fn a_layer_is_visible_exactly_if_one_of_its_pixels_is() {
    let size = Size::new(100, 70);
    for seed in 0..40 {
        let rng = &mut Rng::with_seed(seed);
        let colors: Vec<_> = (0..rng.u8(..80)).map(|_| if rng.bool() { OPAQUE } else { TRANSLUCENT }).collect();
        let layers: Vec<_> = colors.iter().map(|&color| solid(color, any_rect(rng, size))).collect();
        let mut shows = vec![false; layers.len()];
        for point in (0..size.height).flat_map(|y| (0..size.width).map(move |x| Point::new(x, y))) {
            for index in (0..layers.len()).rev().filter(|&index| layers[index].dest.contains(point)) {
                shows[index] = true;
                if colors[index] == OPAQUE {
                    break;
                }
            }
        }
        let expected: Vec<_> = (0..layers.len()).filter(|&index| shows[index]).collect();
        assert_eq!(plan(size, &layers).visible_layers(), expected, "seed {seed}");
    }
}

#[test]
fn hidden_damage_is_dropped_and_the_rest_is_one_piece() {
    let layers = [
        window(Format::Xrgb8888, Rect::from_size(SCREEN)),
        solid(TRANSLUCENT, Rect::new(100, 100, 20, 20)),
        solid(OPAQUE, Rect::new(0, 0, 1920, 32)),
    ];
    let mut damage = Vec::new();
    plan(SCREEN, &layers).buffer_damage(0, Rect::new(50, 0, 200, 200), &mut damage);
    assert_eq!(damage, [Rect::new(50, 32, 200, 168)]);
}

#[test]
fn windows_under_a_bar_and_an_app_are_never_asked_for_pixels() {
    let mut layers: Vec<_> = (0..1000).map(|i| window(Format::Argb8888, Rect::new(i, i % 50, 300, 200))).collect();
    layers.push(window(Format::Xrgb8888, Rect::new(0, 30, 1920, 1050)));
    layers.push(solid(OPAQUE, Rect::new(0, 0, 1920, 30)));
    let plan = plan(SCREEN, &layers);
    assert_eq!(plan.visible_layers(), [1000, 1001]);

    let mut bytes = vec![0; 1920 * 1080 * 4];
    let mut asked = Vec::new();
    let mut target = Target::new(&mut bytes, SCREEN, 1920 * 4).unwrap();
    Renderer::default().draw(&plan, &mut target, &[Rect::new(0, 0, 500, 100)], |layer| {
        asked.push(layer);
        None
    });
    assert_eq!(asked, [1000]);
}

#[test]
fn a_crowd_of_translucent_layers_makes_no_more_cells_than_tiles() {
    let rng = &mut Rng::with_seed(0);
    let layers: Vec<_> = (0..1000).map(|_| solid(TRANSLUCENT, any_rect(rng, Size::new(640, 320)))).collect();
    let plan = plan(Size::new(640, 320), &layers);
    assert!(plan.cells.len() <= 10 * 5, "{} cells", plan.cells.len());
}

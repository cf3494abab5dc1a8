//! The shell's symbols, drawn on a grid of 24 so that they need no icon theme and suit any scale.

use tiny_skia::{PixmapMut, Transform};

use super::device::{Battery, Network};
use super::theme;
use crate::client::View;
use crate::paint::{Color, fill_rounded_rect, stroke_lines, stroke_rounded_rect};

const GRID: f32 = 24.0;
const PEN: f32 = 2.0;

#[derive(Debug, Clone, Copy)]
pub enum Glyph {
    Back,
    Home,
    Recents,
    Search,
    Close,
    Split,
    Lock,
    Network(Network),
    Battery(Battery),
}

impl Glyph {
    pub fn view(self, side: i32, color: Color) -> View {
        let scale = side as f32 / GRID;
        let view = View::canvas(move |_, canvas| {
            let transform = canvas.transform.pre_scale(scale, scale);
            self.draw(&mut Pen { target: &mut canvas.pixmap, transform, color });
        });
        view.size(side, side).shrink(0.0)
    }

    fn draw(self, pen: &mut Pen) {
        match self {
            Self::Back => pen.lines(&[&[(17.5, 4.5), (5.0, 12.0), (17.5, 19.5), (17.5, 4.5)]]),
            Self::Home => pen.outline([4.0, 4.0, 16.0, 16.0], 8.0),
            Self::Recents => pen.outline([5.0, 5.0, 14.0, 14.0], 2.5),
            Self::Search => {
                pen.outline([4.0, 4.0, 13.0, 13.0], 6.5);
                pen.lines(&[&[(15.5, 15.5), (20.0, 20.0)]]);
            }
            Self::Close => pen.lines(&[&[(6.0, 6.0), (18.0, 18.0)], &[(18.0, 6.0), (6.0, 18.0)]]),
            Self::Split => {
                pen.outline([3.5, 5.0, 17.0, 14.0], 2.5);
                pen.lines(&[&[(12.0, 5.0), (12.0, 19.0)]]);
            }
            Self::Lock => {
                pen.outline([8.0, 3.5, 8.0, 14.0], 4.0);
                pen.fill([5.0, 10.0, 14.0, 11.0], 2.5);
            }
            Self::Network(network) => draw_network(pen, network),
            Self::Battery(battery) => draw_battery(pen, battery),
        }
    }
}

fn draw_network(pen: &mut Pen, network: Network) {
    match network {
        Network::Wired => {
            for [x, y] in [[9.0, 3.0], [3.0, 16.0], [15.0, 16.0]] {
                pen.fill([x, y, 6.0, 5.5], 1.5);
            }
            pen.lines(&[&[(12.0, 8.0), (12.0, 12.0)], &[(6.0, 16.0), (6.0, 12.0), (18.0, 12.0), (18.0, 16.0)]]);
        }
        Network::Mobile => {
            for bar in [0.0, 1.0, 2.0, 3.0] {
                pen.fill([3.0 + bar * 5.0, 16.0 - bar * 4.0, 3.0, 4.0 + bar * 4.0], 1.0);
            }
        }
        Network::Wireless | Network::Offline => {
            if network == Network::Offline {
                pen.lines(&[&[(5.0, 4.0), (19.0, 20.0)]]);
                pen.color = pen.color.with_alpha(100);
            }
            for radius in [5.0, 9.5, 14.0] {
                let point = |step: i8| (f32::from(step) * 0.1).sin_cos();
                let arc: Vec<_> = (-8..=8).map(point).map(|(x, y)| (12.0 + x * radius, 19.0 - y * radius)).collect();
                pen.lines(&[&arc]);
            }
            pen.fill([10.5, 17.0, 3.0, 3.0], 1.5);
        }
    }
}

fn draw_battery(pen: &mut Pen, Battery { percent, charging }: Battery) {
    pen.outline([1.5, 6.5, 18.5, 11.0], 3.0);
    pen.fill([21.5, 10.0, 2.0, 4.0], 1.0);
    if charging {
        pen.color = theme::CHARGING;
    } else if percent <= 15 {
        pen.color = theme::WARNING;
    }
    pen.fill([3.75, 8.75, (14.0 * f32::from(percent) / 100.0).max(1.5), 6.5], 1.0);
}

struct Pen<'a, 'b> {
    target: &'a mut PixmapMut<'b>,
    transform: Transform,
    color: Color,
}

impl Pen<'_, '_> {
    fn lines(&mut self, lines: &[&[(f32, f32)]]) {
        stroke_lines(self.target, lines, PEN, self.color, self.transform);
    }

    fn outline(&mut self, rect: [f32; 4], radius: f32) {
        stroke_rounded_rect(self.target, rect, radius, PEN, self.color, self.transform);
    }

    fn fill(&mut self, rect: [f32; 4], radius: f32) {
        fill_rounded_rect(self.target, rect, radius, self.color, self.transform);
    }
}

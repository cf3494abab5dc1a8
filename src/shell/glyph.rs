//! The shell's symbols, drawn on a grid of 24 so that they need no icon theme and suit any scale.

use std::ops::RangeInclusive;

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
    Up,
    Bell,
    Quiet,
    Rotate,
    Speaker,
    Muted,
    Sun,
    Moon,
    Power,
    Restart,
    Erase,
    Enter,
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
            Self::Up => pen.lines(&[&[(5.0, 15.0), (12.0, 8.5), (19.0, 15.0)]]),
            Self::Bell => {
                let dome = arc((12.0, 10.0), 6.0, -90..=90);
                pen.lines(&[
                    &[&[(4.0, 17.0), (6.0, 14.5)], &dome[..], &[(18.0, 14.5), (20.0, 17.0), (4.0, 17.0)]].concat()
                ]);
                pen.fill([10.0, 19.5, 4.0, 2.5], 1.25);
            }
            Self::Quiet => {
                pen.outline([3.5, 3.5, 17.0, 17.0], 8.5);
                pen.lines(&[&[(8.0, 12.0), (16.0, 12.0)]]);
            }
            Self::Rotate => {
                pen.lines(&[&[(10.0, 5.5), (18.5, 14.0), (14.0, 18.5), (5.5, 10.0), (10.0, 5.5)]]);
                pen.lines(&[&arc((12.0, 12.0), 10.0, 10..=80), &arc((12.0, 12.0), 10.0, 190..=260)]);
            }
            Self::Speaker | Self::Muted => {
                pen.lines(&[&[
                    (3.0, 9.5),
                    (6.5, 9.5),
                    (11.5, 5.0),
                    (11.5, 19.0),
                    (6.5, 14.5),
                    (3.0, 14.5),
                    (3.0, 9.5),
                ]]);
                match self {
                    Self::Muted => pen.lines(&[&[(16.0, 9.0), (22.0, 15.0)], &[(22.0, 9.0), (16.0, 15.0)]]),
                    _ => pen.lines(&[&arc((12.0, 12.0), 4.5, 50..=130), &arc((12.0, 12.0), 9.0, 45..=135)]),
                }
            }
            Self::Sun => {
                pen.outline([8.0, 8.0, 8.0, 8.0], 4.0);
                for angle in (0..360).step_by(45) {
                    pen.lines(&[&[8.0, 10.0].map(|radius| arc((12.0, 12.0), radius, angle..=angle)[0])]);
                }
            }
            Self::Moon => {
                let (rim, mut hollow) = (arc((12.0, 12.0), 8.5, 95..=355), arc((17.0, 7.0), 6.7, 150..=300));
                hollow.reverse();
                pen.lines(&[&[&rim[..], &hollow, &rim[..1]].concat()]);
            }
            Self::Power => pen.lines(&[&arc((12.0, 13.0), 8.0, 40..=320), &[(12.0, 3.0), (12.0, 12.0)]]),
            Self::Restart => pen.lines(&[&arc((12.0, 13.0), 7.5, 0..=300), &[(14.5, 2.0), (11.0, 5.5), (14.5, 9.0)]]),
            Self::Erase => {
                pen.lines(&[&[(2.5, 12.0), (8.0, 5.0), (21.0, 5.0), (21.0, 19.0), (8.0, 19.0), (2.5, 12.0)]]);
                pen.lines(&[&[(11.0, 9.0), (17.0, 15.0)], &[(17.0, 9.0), (11.0, 15.0)]]);
            }
            Self::Enter => pen.lines(&[&[(4.0, 12.0), (20.0, 12.0)], &[(13.0, 5.0), (20.0, 12.0), (13.0, 19.0)]]),
            Self::Network(network) => draw_network(pen, network),
            Self::Battery(battery) => draw_battery(pen, battery),
        }
    }
}

/// Points on a circle, at degrees clockwise from its top.
fn arc((x, y): (f32, f32), radius: f32, degrees: RangeInclusive<i16>) -> Vec<(f32, f32)> {
    let directions = degrees.step_by(5).map(|angle| f32::from(angle).to_radians().sin_cos());
    directions.map(|(right, up)| (x + right * radius, y - up * radius)).collect()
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
                pen.lines(&[&arc((12.0, 19.0), radius, -45..=45)]);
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

//! The volume of the default output, through the command of PipeWire, PulseAudio or ALSA, whichever answers first.

use std::process::{Command, Stdio};

use super::Reading;

struct Mixer {
    reads: &'static [&'static str],
    /// What those print only while it is muted.
    muted: &'static str,
    /// It is followed by a percentage.
    set_volume: &'static str,
    /// For off and on.
    set_mute: [&'static str; 2],
}

const MIXERS: [Mixer; 3] = [
    Mixer {
        reads: &["wpctl get-volume @DEFAULT_AUDIO_SINK@"],
        muted: "[MUTED]",
        set_volume: "wpctl set-volume @DEFAULT_AUDIO_SINK@",
        set_mute: ["wpctl set-mute @DEFAULT_AUDIO_SINK@ 0", "wpctl set-mute @DEFAULT_AUDIO_SINK@ 1"],
    },
    Mixer {
        reads: &["pactl get-sink-volume @DEFAULT_SINK@", "pactl get-sink-mute @DEFAULT_SINK@"],
        muted: "Mute: yes",
        set_volume: "pactl set-sink-volume @DEFAULT_SINK@",
        set_mute: ["pactl set-sink-mute @DEFAULT_SINK@ 0", "pactl set-sink-mute @DEFAULT_SINK@ 1"],
    },
    Mixer {
        reads: &["amixer -M get Master"],
        muted: "[off]",
        set_volume: "amixer -M set Master",
        set_mute: ["amixer set Master unmute", "amixer set Master mute"],
    },
];

fn run(line: &str) -> Option<String> {
    let mut words = line.split(' ');
    let output = Command::new(words.next()?).args(words).env("LC_ALL", "C").stdin(Stdio::null()).output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).into_owned())
}

/// The first percentage, else wpctl's fraction.
fn percent_in(text: &str) -> Option<u8> {
    let percentage = text.split([' ', '\n', '[', ']']).find_map(|word| word.strip_suffix('%')?.parse::<f32>().ok());
    let fraction = || text.strip_prefix("Volume: ")?.split_whitespace().next()?.parse::<f32>().ok();
    percentage.or_else(|| Some(fraction()? * 100.0)).map(|percent| percent.round().clamp(0.0, 100.0) as u8)
}

impl Mixer {
    fn read(&self) -> Option<Reading> {
        let text = self.reads.iter().map(|line| run(line)).collect::<Option<String>>()?;
        Some(Reading { percent: percent_in(&text)?, is_muted: text.contains(self.muted) })
    }
}

pub fn adjust(change: &dyn Fn(Reading) -> Reading) -> Option<Reading> {
    let (mixer, was) = MIXERS.iter().find_map(|mixer| Some((mixer, mixer.read()?)))?;
    let wanted = change(was);
    if wanted.percent != was.percent {
        run(&format!("{} {}%", mixer.set_volume, wanted.percent))?;
    }
    if wanted.is_muted != was.is_muted {
        run(mixer.set_mute[usize::from(wanted.is_muted)])?;
    }
    Some(wanted)
}

#[cfg(test)]
mod tests {
    use super::percent_in;

    #[test]
    fn each_mixer_is_understood() {
        assert_eq!(percent_in("Volume: 0.45 [MUTED]\n"), Some(45));
        assert_eq!(percent_in("Volume: front-left: 98304 / 150% / 10.57 dB,   front-right: 0 /   0%"), Some(100));
        assert_eq!(percent_in("  Limits: Playback 0 - 87\n  Mono: Playback 40 [17%] [-35.25dB] [on]\n"), Some(17));
        assert_eq!(percent_in("Translate ID error: '-1' is not a valid ID"), None);
    }
}

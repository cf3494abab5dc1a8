//! wlr-output-management, output-power and gamma-control, on the headless back end.

use lamina::wm::Rect;
use lamina::wm::report::DisplayReport;
use wayland_client::WEnum;
use wayland_client::protocol::wl_output::WlOutput;
use wayland_protocols_wlr::gamma_control::v1::client::zwlr_gamma_control_manager_v1::ZwlrGammaControlManagerV1;
use wayland_protocols_wlr::gamma_control::v1::client::zwlr_gamma_control_v1 as gamma;
use wayland_protocols_wlr::output_management::v1::client::zwlr_output_configuration_head_v1::Error as HeadError;
use wayland_protocols_wlr::output_management::v1::client::zwlr_output_configuration_v1::{
    Error, Event as Verdict, ZwlrOutputConfigurationV1 as Configuration,
};
use wayland_protocols_wlr::output_management::v1::client::zwlr_output_head_v1::{self, ZwlrOutputHeadV1 as Head};
use wayland_protocols_wlr::output_management::v1::client::zwlr_output_manager_v1::{Event, ZwlrOutputManagerV1};
use wayland_protocols_wlr::output_power_management::v1::client::zwlr_output_power_manager_v1::ZwlrOutputPowerManagerV1;
use wayland_protocols_wlr::output_power_management::v1::client::zwlr_output_power_v1 as power;

use crate::fixture::*;

const STRICT: &str = "[permissions]\nmode = \"strict\"\n";

fn two_outputs() -> Lamina {
    Lamina::builder().output("800x600").output("640x480").start()
}

fn display(lamina: &Lamina, name: &str) -> Option<DisplayReport> {
    lamina.dump().displays.into_iter().find(|display| display.name == name)
}

/// Binds the manager, and gives a new configuration with the heads.
fn begin(client: &mut Client) -> (Configuration, Vec<Head>) {
    let manager = client.bind::<ZwlrOutputManagerV1>();
    let serial =
        client.wait_event(&manager, |event| if let Event::Done { serial } = event { Some(*serial) } else { None });
    let heads = client.events(&manager).into_iter();
    let heads =
        heads.filter_map(|event| if let Event::Head { head } = event { Some(head.clone()) } else { None }).collect();
    (manager.create_configuration(serial, &client.qh, ()), heads)
}

#[test]
fn wlr_randr_lists_and_sets_up_outputs() {
    let lamina = two_outputs();
    let randr = |arguments: &str| {
        let finished = lamina.run(&format!("wlr-randr {arguments}"));
        assert!(finished.status.success(), "{finished:?}");
        finished.stdout
    };
    assert!(randr("").contains("640x480 px, 60.000000 Hz (preferred, current)"));

    randr("--output HEADLESS-2 --custom-mode 1200x800 --scale 2 --transform 270 --pos 0,600");
    lamina.wait_for("the new set-up", || {
        display(&lamina, "HEADLESS-2").is_some_and(|it| it.frame == Rect::new(0, 600, 400, 600) && it.rotation == 90)
    });
    let listing = randr("");
    for line in ["1200x800 px, 60.000000 Hz (current)", "Position: 0,600", "Transform: 270", "Scale: 2"] {
        assert!(listing.contains(line), "{listing}");
    }

    randr("--output HEADLESS-2 --off");
    assert_eq!(display(&lamina, "HEADLESS-2"), None);
    assert!(randr("").contains("Enabled: no"));
    randr("--output HEADLESS-2 --on");
    assert!(display(&lamina, "HEADLESS-2").is_some());

    for unsupported in ["--scale 100", "--custom-mode 99999x99999"] {
        assert!(!lamina.run(&format!("wlr-randr --output HEADLESS-1 {unsupported}")).status.success(), "{unsupported}");
    }
}

#[test]
fn kanshi_follows_hot_plugs() {
    let lamina = Lamina::start();
    let profiles = "profile {\noutput HEADLESS-1 enable scale 2\n}\n\
                    profile {\noutput HEADLESS-1 disable\noutput HEADLESS-2 enable\n}\n";
    std::fs::write(lamina.path("kanshi"), profiles).unwrap();
    let _kanshi = lamina.spawn(&format!("kanshi --config {}", lamina.path("kanshi").display()));
    let is_alone = || display(&lamina, "HEADLESS-1").is_some_and(|display| display.scale == 2.0);
    lamina.wait_for("the first profile", is_alone);
    lamina.msg("plug 640x480");
    lamina.wait_for("the docked profile", || display(&lamina, "HEADLESS-1").is_none());
    lamina.msg("unplug HEADLESS-2");
    lamina.wait_for("the first profile again", is_alone);
}

#[test]
fn a_failed_or_tested_configuration_changes_nothing() {
    let lamina = two_outputs();
    let frames = || lamina.dump().displays.iter().map(|display| display.frame).collect::<Vec<_>>();
    let before = frames();
    for (width, apply, succeeds) in [(1000, false, true), (i32::MAX, false, false), (i32::MAX, true, false)] {
        let mut client = lamina.client();
        let (configuration, heads) = begin(&mut client);
        configuration.enable_head(&heads[0], &client.qh, ()).set_custom_mode(400, 300, 0);
        configuration.enable_head(&heads[1], &client.qh, ()).set_custom_mode(width, 500, 0);
        if apply {
            configuration.apply()
        } else {
            configuration.test()
        }
        assert_eq!(client.wait_event(&configuration, |verdict| Some(matches!(verdict, Verdict::Succeeded))), succeeds);
        assert_eq!(frames(), before);
    }
}

#[test]
fn a_configuration_from_before_an_unplug_is_cancelled() {
    let lamina = two_outputs();
    let mut client = lamina.client();
    let (configuration, heads) = begin(&mut client);
    lamina.msg("unplug HEADLESS-2");
    client.wait_event(&heads[1], |event| matches!(event, zwlr_output_head_v1::Event::Finished));
    configuration.disable_head(&heads[0]);
    configuration.enable_head(&heads[1], &client.qh, ()).set_custom_mode(100, 100, 0);
    configuration.apply();
    client.wait_event(&configuration, |verdict| matches!(verdict, Verdict::Cancelled));
    assert!(display(&lamina, "HEADLESS-1").is_some());
}

#[test]
fn misuse_is_a_protocol_error() {
    let lamina = Lamina::start();
    let error = |misuse: fn(&Client, &Configuration, &Head)| {
        let mut client = lamina.client();
        let (configuration, heads) = begin(&mut client);
        misuse(&client, &configuration, &heads[0]);
        client.expect_error().code
    };
    assert_eq!(error(|_, it, _| it.apply()), Error::UnconfiguredHead as u32);
    let twice = error(|client, it, head| {
        it.disable_head(head);
        it.enable_head(head, &client.qh, ());
    });
    assert_eq!(twice, Error::AlreadyConfiguredHead as u32);
    let reused = error(|_, it, head| {
        it.disable_head(head);
        it.test();
        it.apply();
    });
    assert_eq!(reused, Error::AlreadyUsed as u32);
    let moved_twice = error(|client, it, head| {
        let head = it.enable_head(head, &client.qh, ());
        head.set_position(0, 0);
        head.set_position(1, 1);
    });
    assert_eq!(moved_twice, HeadError::AlreadySet as u32);
    let no_scale = error(|client, it, head| it.enable_head(head, &client.qh, ()).set_scale(0.0));
    assert_eq!(no_scale, HeadError::InvalidScale as u32);
    let no_mode = error(|client, it, head| it.enable_head(head, &client.qh, ()).set_custom_mode(-1, 1, 0));
    assert_eq!(no_mode, HeadError::InvalidCustomMode as u32);
}

#[test]
fn power_is_set_and_reported_for_one_output() {
    let lamina = two_outputs();
    let mut client = lamina.client();
    let output = client.bind_all::<WlOutput>(4).remove(1);
    let control = client.bind::<ZwlrOutputPowerManagerV1>().get_output_power(&output, &client.qh, ());
    for wanted in [power::Mode::On, power::Mode::Off, power::Mode::On] {
        control.set_mode(wanted);
        client.wait_event(
            &control,
            |event| matches!(event, power::Event::Mode { mode } if *mode == WEnum::Value(wanted)),
        );
        client.clear_events();
        let lit: Vec<_> = lamina.dump().displays.iter().map(|display| display.on).collect();
        assert_eq!(lit, [true, wanted == power::Mode::On]);
    }
    lamina.msg("unplug HEADLESS-2");
    client.wait_event(&control, |event| matches!(event, power::Event::Failed));
}

#[test]
fn gamma_fails_on_an_output_that_has_no_ramps() {
    let lamina = Lamina::start();
    let mut client = lamina.client();
    let output = client.bind::<WlOutput>();
    let control = client.bind::<ZwlrGammaControlManagerV1>().get_gamma_control(&output, &client.qh, ());
    client.wait_event(&control, |event| matches!(event, gamma::Event::Failed));
}

#[test]
fn all_of_it_needs_manage_displays() {
    let lamina = Lamina::start();
    let mut client = lamina.client();
    let (configuration, heads) = begin(&mut client);
    let output = client.bind::<WlOutput>();
    let control = client.bind::<ZwlrOutputPowerManagerV1>().get_output_power(&output, &client.qh, ());
    client.roundtrip();

    lamina.reconfigure(STRICT);
    configuration.disable_head(&heads[0]);
    configuration.apply();
    control.set_mode(power::Mode::Off);
    client.wait_event(&configuration, |verdict| matches!(verdict, Verdict::Failed));
    client.wait_event(&control, |event| matches!(event, power::Event::Failed));
    assert!(display(&lamina, "HEADLESS-1").unwrap().on);

    let stranger = lamina.client();
    for global in ["zwlr_output_manager_v1", "zwlr_output_power_manager_v1", "zwlr_gamma_control_manager_v1"] {
        assert!(client.has_global(global) && !stranger.has_global(global), "{global}");
    }
}

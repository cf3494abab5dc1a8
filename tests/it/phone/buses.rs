//! A session bus and a system bus of a test's own, and simulated services on the second.

use std::fs;

use crate::fixture::*;

const MOCK: &str = "org.freedesktop.DBus.Mock";
pub const LOGIND: &str = "org.freedesktop.login1 /org/freedesktop/login1";
pub const SESSION: &str = "org.freedesktop.login1 /org/freedesktop/login1/session/c1";
pub const SENSORS: &str = "net.hadess.SensorProxy /net/hadess/SensorProxy";

pub struct Buses {
    folder: Home,
    _daemons: [Guest; 2],
}

impl Buses {
    pub fn start() -> Self {
        let folder = Home::default();
        let _daemons = ["session", "system"].map(|name| {
            let policy = r#"<allow send_destination="*"/><allow receive_sender="*"/><allow own="*"/>"#;
            let listen = format!("<listen>unix:path={}</listen>", folder.path(name).display());
            let config = format!(r#"<busconfig>{listen}<policy context="default">{policy}</policy></busconfig>"#);
            fs::write(folder.path(&format!("{name}.conf")), config).unwrap();
            let daemon = folder.spawn(&format!("dbus-daemon --nofork --print-address --config-file {name}.conf"));
            wait_for("the bus to listen", || !daemon.stdout().is_empty());
            daemon
        });
        Self { folder, _daemons }
    }

    fn env(&self) -> [(&'static str, String); 3] {
        let address = |name| format!("unix:path={}", self.folder.path(name).display());
        [
            ("DBUS_SESSION_BUS_ADDRESS", address("session")),
            ("DBUS_SYSTEM_BUS_ADDRESS", address("system")),
            ("XDG_SESSION_ID", "c1".into()),
        ]
    }

    pub fn serve(&self, builder: Builder) -> Builder {
        self.env().into_iter().fold(builder, |builder, (name, value)| builder.env(name, value))
    }

    /// Starts a command line in `home`, on these buses.
    pub fn spawn_in(&self, home: &Home, line: &str) -> Guest {
        let words = shlex::split(line).unwrap();
        Guest::spawn(home.command(&words[0]).args(&words[1..]).envs(self.env()))
    }

    pub fn spawn(&self, line: &str) -> Guest {
        self.spawn_in(&self.folder, line)
    }

    #[track_caller]
    pub fn run(&self, line: &str) -> String {
        let Finished { status, stdout, stderr } = self.spawn(line).wait();
        assert!(status.success(), "{line}: {stderr}");
        stdout.trim().to_owned()
    }

    /// `object` is a name and a path on the system bus.
    #[track_caller]
    pub fn call(&self, object: &str, method_and_arguments: &str) -> String {
        let (name, path) = object.split_once(' ').unwrap();
        self.run(&format!("gdbus call --system --dest {name} --object-path {path} --method {method_and_arguments}"))
    }

    #[track_caller]
    pub fn mock(&self, object: &str, method_and_arguments: &str) -> String {
        self.call(object, &format!("{MOCK}.{method_and_arguments}"))
    }

    /// Its output lists the calls that it gets.
    pub fn simulate(&self, template_and_options: &str, object: &str) -> Guest {
        let service =
            self.spawn(&format!("/usr/bin/python3 -u -m dbusmock --system --template {template_and_options}"));
        self.run(&format!("gdbus wait --system --timeout 60 {}", object.split(' ').next().unwrap()));
        service
    }

    pub fn logind(&self) -> Guest {
        let logind = self.simulate("logind", LOGIND);
        self.mock(LOGIND, "AddSession c1 seat0 1000 user true");
        logind
    }

    pub fn accelerometer(&self) -> Guest {
        self.simulate(r#"iio-sensors-proxy --parameters '{"has_accelerometer": true}'"#, SENSORS)
    }

    pub fn tilt(&self, orientation: &str) {
        self.mock(
            SENSORS,
            &format!("SetInternalProperty net.hadess.SensorProxy AccelerometerOrientation \"<'{orientation}'>\""),
        );
    }

    pub fn wait_for_notifications(&self) {
        self.run("gdbus wait --session --timeout 60 org.freedesktop.Notifications");
    }
}

//! A PostgreSQL server of one's own, on loopback, which ends when it is dropped.

use std::io::{BufRead, BufReader, Write};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::{fs, thread};

use nix::sys::signal::{Signal, kill};
use nix::unistd::{Pid, Uid, User};
use tempfile::TempDir;

pub const PASSWORD: &str = "db-s3cret-marker";

pub struct Postgres {
    folder: TempDir,
    pub port: u16,
    settings: Vec<String>,
    server: Option<Child>,
}

/// Where `initdb` is: on the path, or where Debian puts it.
fn programs() -> PathBuf {
    let debian = fs::read_dir("/usr/lib/postgresql")
        .into_iter()
        .flatten()
        .map(|entry| entry.unwrap().path().join("bin"));
    let path = std::env::var_os("PATH").unwrap();
    let initdb =
        std::env::split_paths(&path).chain(debian).find_map(|place| place.join("initdb").canonicalize().ok());
    initdb.expect("initdb is not installed").parent().unwrap().to_owned()
}

/// The server refuses to run as root.
fn owner() -> Option<User> {
    Uid::effective().is_root().then(|| User::from_name("nobody").unwrap().unwrap())
}

fn as_owner(program: impl AsRef<Path>) -> Command {
    let mut command = Command::new(program.as_ref());
    if let Some(user) = owner() {
        command.uid(user.uid.as_raw()).gid(user.gid.as_raw());
    }
    command.current_dir("/").env("LC_ALL", "C");
    command
}

fn succeed(command: &mut Command) {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
}

impl Postgres {
    /// A server that never syncs, which only a loss of power could show.
    pub fn new() -> Self {
        Self::with(&["fsync=off"], &[])
    }

    /// A server with these settings, and these files in its data folder.
    pub fn with(settings: &[&str], files: &[(&str, &str)]) -> Self {
        let folder = TempDir::new().unwrap();
        let give = |path: &Path| {
            owner().map(|user| nix::unistd::chown(path, Some(user.uid), Some(user.gid)).unwrap())
        };
        let write = |name: &str, text: &str| {
            let path = folder.path().join(name);
            fs::write(&path, text).unwrap();
            fs::set_permissions(&path, std::os::unix::fs::PermissionsExt::from_mode(0o600)).unwrap();
            give(&path);
            path
        };
        give(folder.path());
        let mut initdb = as_owner(programs().join("initdb"));
        initdb
            .args(["--no-sync", "--username=desk", "--auth=scram-sha-256", "--pwfile"])
            .arg(write("password", PASSWORD));
        succeed(initdb.arg(folder.path().join("data")));
        files.iter().for_each(|(name, text)| drop(write(&format!("data/{name}"), text)));

        let settings = settings.iter().map(|setting| format!("--{setting}")).collect();
        let mut postgres = Self { folder, port: 0, settings, server: None };
        // Below the ports that the system hands out, so that nobody takes it during a restart.
        let started = (0..20).any(|_| {
            postgres.port = fastrand::u16(10_000..30_000);
            postgres.try_start()
        });
        assert!(started, "the server would not start");
        postgres
    }

    pub fn url(&self) -> String {
        url(self.port)
    }

    pub fn start(&mut self) {
        assert!(self.try_start(), "the server would not start");
    }

    fn try_start(&mut self) -> bool {
        let mut command = as_owner(programs().join("postgres"));
        command.arg("-D").arg(self.folder.path().join("data")).arg(format!("--port={}", self.port));
        command.args(["--listen_addresses=127.0.0.1", "--unix_socket_directories="]).args(&self.settings);
        let server = self.server.insert(command.stdin(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap());
        let mut log = BufReader::new(server.stderr.take().unwrap()).lines().map_while(Result::ok);
        let is_ready = log.any(|line| line.contains("ready to accept connections"));
        thread::spawn(move || log.count());
        if !is_ready {
            self.stop();
        }
        is_ready
    }

    /// Ends it as a crash would.
    pub fn stop(&mut self) {
        if let Some(mut server) = self.server.take() {
            let _ = kill(Pid::from_raw(server.id().cast_signed()), Signal::SIGQUIT);
            server.wait().unwrap();
        }
    }

    /// Keeps a copy of its data, as a replica that then stops receiving would.
    pub fn make_replica(&mut self) {
        self.stop();
        succeed(as_owner("cp").arg("-a").args(["data", "replica"].map(|name| self.folder.path().join(name))));
        self.start();
    }

    /// Fails over to that copy.
    pub fn fail_over(&mut self) {
        self.stop();
        let [data, replica] = ["data", "replica"].map(|name| self.folder.path().join(name));
        fs::remove_dir_all(&data).and_then(|()| fs::rename(replica, data)).unwrap();
        self.start();
    }

    /// Runs statements, and gives their rows as text.
    pub fn sql(&self, sql: &str) -> String {
        let mut psql = Command::new(programs().join("psql"));
        psql.args(["-XqAt", "--set=ON_ERROR_STOP=1", &self.url()])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped());
        let mut psql = psql.spawn().unwrap();
        psql.stdin.take().unwrap().write_all(sql.as_bytes()).unwrap();
        let output = psql.wait_with_output().unwrap();
        assert!(output.status.success(), "{sql:.200}");
        String::from_utf8(output.stdout).unwrap().trim().to_owned()
    }
}

pub fn url(port: u16) -> String {
    format!("postgresql://desk:{PASSWORD}@127.0.0.1:{port}/postgres")
}

impl Drop for Postgres {
    fn drop(&mut self) {
        self.stop();
    }
}

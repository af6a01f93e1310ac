//! Limits, signals, pipes and files.

use std::fs;
use std::io::Write;

use crate::{COIL_ORDER, ccbp, command, finish, hard, solve};

#[test]
fn a_limit_prints_the_best_plan_and_exits_with_3() {
    for limit in ["--time-limit 0", "--work-limit 1000"] {
        let run = solve(hard(), limit);
        assert!(
            run.code == 3
                && run.out.contains("Not proved optimal")
                && run.err.contains("--time-limit"),
            "{}",
            run.err
        );
    }
}

#[cfg(target_os = "linux")]
#[test]
fn ctrl_c_prints_the_best_plan() {
    let mut child = command("solve - --time-limit 60").spawn().unwrap();
    child
        .stdin
        .take()
        .unwrap()
        .write_all(hard().as_bytes())
        .unwrap();
    let catches_sigint = |status: String| {
        let mask = status
            .lines()
            .find_map(|line| line.strip_prefix("SigCgt:"))
            .unwrap();
        u64::from_str_radix(mask.trim(), 16).unwrap() & 2 != 0
    };
    while !catches_sigint(fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap()) {
        assert_eq!(child.try_wait().unwrap(), None);
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    std::process::Command::new("sh")
        .args(["-c", &format!("kill -INT {}", child.id())])
        .status()
        .unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(3));
    assert!(String::from_utf8_lossy(&output.stdout).contains("900 items in"));
    assert!(String::from_utf8_lossy(&output.stderr).contains("interrupted"));
}

#[test]
fn a_closed_pipe_is_no_failure() {
    for form in ["", "--json", "--csv", "--svg -"] {
        let mut child = command(&format!("solve - {form}")).spawn().unwrap();
        drop((child.stdout.take(), child.stderr.take()));
        child
            .stdin
            .take()
            .unwrap()
            .write_all(&fs::read(COIL_ORDER).unwrap())
            .unwrap();
        assert_eq!(child.wait().unwrap().code(), Some(0), "{form}");
    }
}

#[test]
fn the_ending_of_a_file_chooses_its_form() {
    let folder = tempfile::tempdir().unwrap();
    for (name, start) in [
        ("a.json", "{"),
        ("a.CSV", "pattern,"),
        ("a.svg", "<svg"),
        ("a.txt", "Slitting"),
    ] {
        let path = folder.path().join(name);
        let run = finish(command(&format!("solve {COIL_ORDER} -o")).arg(&path), "");
        assert!(
            run.code == 0 && run.out.is_empty() && run.err.contains("Optimal"),
            "{run:?}"
        );
        assert!(fs::read_to_string(path).unwrap().starts_with(start));
    }
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 4);
}

#[test]
fn bad_targets_are_refused_before_the_run() {
    let folder = tempfile::tempdir().unwrap();
    fs::copy(COIL_ORDER, folder.path().join("order.json")).unwrap();
    for (flags, message) in [
        ("-o missing/plan.txt", "cannot write missing/plan.txt"),
        ("--svg .", "directory"),
        ("-o ./order.json", "it is the input file"),
        ("-o plan --svg plan", "the same place"),
        ("--json --svg -", "the same place"),
    ] {
        finish(
            command(&format!("solve order.json {flags}")).current_dir(&folder),
            "",
        )
        .refused(message);
    }
    ccbp("solve missing.csv").refused("missing.csv");
}

#[cfg(unix)]
#[test]
fn a_file_is_replaced_whole_or_not_at_all() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = tempfile::tempdir().unwrap();
    let (file, link) = (
        folder.path().join("plan.svg"),
        folder.path().join("link.svg"),
    );
    fs::write(&file, "old").unwrap();
    fs::set_permissions(&file, fs::Permissions::from_mode(0o640)).unwrap();
    symlink(&file, &link).unwrap();
    let write = |setup: &str| {
        let script = format!(r#"{setup} exec "$0" solve {COIL_ORDER} -o "$1""#);
        let mut shell = std::process::Command::new("sh");
        shell
            .args(["-c", &script, env!("CARGO_BIN_EXE_ccbp")])
            .arg(&link)
            .output()
            .unwrap()
            .status
            .code()
    };

    // A limit on the size of files makes the write fail part way, as a full disk would.
    assert_eq!(write("trap '' XFSZ; ulimit -f 1;"), Some(2));
    assert_eq!(fs::read_to_string(&file).unwrap(), "old");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);

    assert_eq!(write(""), Some(0));
    assert!(fs::read_to_string(&file).unwrap().ends_with("</svg>\n") && link.is_symlink());
    assert_eq!(
        fs::metadata(&file).unwrap().permissions().mode() & 0o777,
        0o640
    );
}

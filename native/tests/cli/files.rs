//! Files, pipes and the terminal.

use crate::desk::{Desk, SMALLEST, assert_says};

#[test]
fn a_failed_write_leaves_the_old_file_and_no_draft() {
    let desk = Desk::new();
    desk.write("plan.json", "precious");
    let full_disk = "trap '' XFSZ; ulimit -f 4; leeway solve small.json -o plan.json";
    desk.fails(full_disk, 1, &["cannot write plan.json"]);
    assert_eq!(desk.read("plan.json"), "precious");
    assert_eq!(desk.ok("ls -A"), "plan.json\nsmall.json\n");
}

#[test]
fn an_output_that_cannot_work_is_refused() {
    let desk = Desk::new();
    desk.fails(
        "leeway solve small.json -o ./small.json",
        2,
        &["overwritten"],
    );
    assert_eq!(desk.read("small.json"), SMALLEST);
    desk.fails("leeway solve small.json -o no/plan.json", 1, &["folder"]);
    desk.fails("leeway solve small.json -o .", 1, &["folder"]);
}

#[test]
fn links_pipes_and_permissions_survive_a_write() {
    Desk::new().ok("
        touch real.json; chmod 640 real.json; ln -s real.json link.json
        leeway example corridor -o link.json
        test -L link.json; test -s real.json; [[ $(ls -l real.json) == -rw-r-----* ]]
        mkfifo pipe; leeway example corridor -o pipe & cmp pipe real.json; test -p pipe");
}

#[test]
fn a_closed_pipe_is_no_failure() {
    let desk = Desk::new();
    for script in [
        "leeway solve small.json -o -",
        "leeway examples",
        "leeway completions bash",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = desk.command(script);
        command.stdout(writer.try_clone().unwrap()).stderr(writer);
        assert!(command.status().unwrap().success(), "{script}");
    }
}

#[test]
fn escapes_in_a_users_text_never_reach_the_terminal() {
    let desk = Desk::new();
    desk.write("bad.json", "{\"name\": \"\u{9b}2J\", \u{1b}[2J}");
    for script in ["leeway solve bad.json", r"leeway solve $'\e[2J.json'"] {
        let said = desk.fails(script, 2, &["2J"]).stderr;
        assert!(!said.contains(['\u{1b}', '\u{9b}']), "{said:?}");
    }
}

#[test]
fn a_file_wins_over_the_example_of_its_name() {
    let desk = Desk::new();
    desk.ok("cp small.json corridor; leeway solve corridor -o plan.json");
    assert_eq!(desk.json("plan.json")["agents"][0]["name"], "robot1");
}

#[test]
fn every_example_is_inside_the_binary() {
    let desk = Desk::new();
    let list = desk.ok("leeway examples");
    for example in leeway::scenario::examples() {
        assert_says(&list, &[example.id]);
        assert_eq!(
            desk.ok(&format!("leeway example {}", example.id)),
            example.text
        );
    }
}

#[test]
fn every_command_has_help_with_examples_and_is_completed() {
    let desk = Desk::new();
    let help = desk.ok("leeway --help");
    let lines = help.lines().skip_while(|it| *it != "Commands:").skip(1);
    let commands: Vec<_> = lines.map_while(|it| it.split_whitespace().next()).collect();
    assert!(commands.contains(&"solve"));
    assert_says(
        &desk.ok("leeway completions bash | tee script; bash -n script"),
        &commands,
    );
    for command in commands.into_iter().filter(|&it| it != "help") {
        let help = desk.ok(&format!("leeway {command} --help"));
        assert_says(&help, &["Example", &format!("  leeway {command}")]);
    }
}

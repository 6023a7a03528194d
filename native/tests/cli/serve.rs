//! The server. The browser tests load the page from it.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::process::Stdio;

use crate::desk::Desk;

#[test]
fn it_listens_on_loopback_serves_only_the_page_and_stops_on_ctrl_c() {
    let desk = Desk::new();
    let mut command = desk.command("exec leeway serve --port 0");
    let mut server = command
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let mut link = String::new();
    BufReader::new(server.stdout.take().unwrap())
        .read_line(&mut link)
        .unwrap();
    let address = link.split('/').nth(2).unwrap();

    let answers = [
        "/small.json",
        "/../package.json",
        "/assets/../../package.json",
    ]
    .map(|path| {
        let mut stream = TcpStream::connect(address).unwrap();
        write!(stream, "GET {path} HTTP/1.0\r\nHost: {address}\r\n\r\n").unwrap();
        let mut answer = String::new();
        stream.read_to_string(&mut answer).unwrap();
        answer
    });
    desk.ok(&format!("kill -INT {}", server.id()));
    assert!(server.wait().unwrap().success());
    assert!(address.starts_with("127.0.0.1:"), "{link}");
    assert!(
        answers.iter().all(|it| it.starts_with("HTTP/1.0 404")),
        "{answers:?}"
    );
}

#[test]
fn a_port_in_use_is_reported() {
    let taken = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = taken.local_addr().unwrap().port();
    Desk::new().fails(&format!("leeway serve --port {port}"), 1, &["--port"]);
}

//! `fire lsp`, as an editor speaks to it.

use std::io::BufReader;
use std::process::{Child, ChildStdout, Command, Stdio};

use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

struct Editor {
    server: Child,
    output: BufReader<ChildStdout>,
    uri: String,
}

impl Editor {
    fn start(uri: &str) -> Editor {
        let mut server = Command::new(env!("CARGO_BIN_EXE_fire"))
            .arg("lsp")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let output = BufReader::new(server.stdout.take().unwrap());
        let mut editor = Editor {
            server,
            output,
            uri: uri.into(),
        };
        editor.ask("initialize", json!({ "capabilities": {} }));
        editor.send(Notification::new("initialized".into(), json!({})));
        editor
    }

    fn send(&mut self, message: impl Into<Message>) {
        message
            .into()
            .write(self.server.stdin.as_mut().unwrap())
            .unwrap();
    }

    fn receive(&mut self) -> Value {
        serde_json::to_value(Message::read(&mut self.output).unwrap()).unwrap()
    }

    fn ask(&mut self, method: &str, parameters: Value) -> Value {
        self.send(Request::new(1.into(), method.into(), parameters));
        let mut messages = std::iter::repeat_with(|| self.receive());
        messages.find(|message| message["id"] == 1).unwrap()["result"].take()
    }

    /// Gives the diagnostics.
    fn open(&mut self, text: &str) -> Value {
        let document = json!({ "textDocument": { "uri": self.uri, "text": text } });
        self.send(Notification::new("textDocument/didOpen".into(), document));
        self.receive()["params"]["diagnostics"].take()
    }

    /// Types a script, and asks about the place that `|` marks in it.
    fn ask_in(&mut self, method: &str, marked: &str) -> Value {
        let document = json!({ "uri": self.uri });
        let change = json!({ "textDocument": document, "contentChanges": [{ "text": marked.replace('|', "") }] });
        self.send(Notification::new("textDocument/didChange".into(), change));
        let lines: Vec<&str> = marked.split('|').next().unwrap().split('\n').collect();
        let position = place(
            lines.len() - 1,
            lines[lines.len() - 1].encode_utf16().count(),
        );
        self.ask(
            &format!("textDocument/{method}"),
            json!({ "textDocument": document, "position": position }),
        )
    }

    fn stop(mut self) {
        self.ask("shutdown", Value::Null);
        self.send(Notification::new("exit".into(), Value::Null));
        assert!(self.server.wait().unwrap().success());
    }
}

const URI: &str = "file:///nowhere/study.fire";
const BEAM: &str = "let beam = steel_beam(1 kNm, 235 MPa, plastic_modulus: 9 cm^3, section_factor: 99 m^-1, protection: insulation(9 mm, 0.2 W/(m*K)))\n";

fn place(line: usize, character: usize) -> Value {
    json!({ "line": line, "character": character })
}

#[test]
fn diagnostics_count_columns_in_utf16_and_formatting_replaces_the_text() {
    let mut editor = Editor::start(URI);
    let first = &editor.open("let area = 36 m²\nprint \"🔥\", 20 °C, 4 m², aera\n")[0];
    assert_eq!(
        (&first["code"], &first["range"]["start"]),
        (&json!("unknown-name"), &place(1, 25))
    );
    assert_eq!(
        editor.ask_in("formatting", "|print 1+1")[0]["newText"],
        "print 1 + 1\n"
    );
    editor.stop();
}

#[test]
fn completion_offers_what_fits_the_place() {
    let mut editor = Editor::start(URI);
    let variant = format!("{BEAM}let thin = beam with {{ protection.th| }}");
    for (marked, expected) in [
        ("scenario s: natural_fire { fire_l| }", &["fire_load"][..]),
        ("let x = 3 kNm|", &["kNm"]),
        ("fn f(power_used: Power) = 2 * power_u|", &["power_used"]),
        ("fn f() = {\n  let zed = 1\n  ze|\n}", &["zed"]),
        ("print [zu| for zulu in [1]]", &["zulu"]),
        ("fn f(x: Leng|) = x", &["Length"]),
        ("member m: timber_|", &["timber_beam", "timber_column"]),
        ("scenario s: st|", &["standard_fire"]),
        (&variant, &["thickness"]),
        ("let c = { a = 1 }\nfn f(c) = c.|", &[]),
    ] {
        let items = editor.ask_in("completion", marked);
        let labels: Vec<&Value> = items
            .as_array()
            .unwrap()
            .iter()
            .map(|item| &item["label"])
            .collect();
        assert_eq!(labels, expected, "{marked}");
    }
    editor.stop();
}

#[test]
fn hover_and_definition_follow_the_scopes() {
    let mut editor = Editor::start(URI);
    for (marked, hover, definition) in [
        (
            "## Of the room.\nlet area = 36 m²\nprint ar|ea",
            "36 m^2\n\nOf the room.",
            place(1, 4),
        ),
        ("let x = 1 m\nfn f(x: Time) = |x", "x: Time", place(1, 5)),
        (
            "let x = 1 m\nprint [|x for x in [1 s]]",
            "(local) x",
            place(1, 13),
        ),
        ("let x = 1 m\nprint [x for x in [|x]]", "1 m", place(0, 4)),
        (
            "let x = 1 m\nfn f(x: Time) = x\nprint f(|x: 2 s)",
            "x: Time",
            place(1, 3),
        ),
        ("let m = 3 s\nprint 2 |m²", "m is a unit", Value::Null),
    ] {
        let text = editor.ask_in("hover", marked)["contents"]["value"].take();
        assert!(text.as_str().unwrap().contains(hover), "{marked}: {text}");
        assert_eq!(
            editor.ask_in("definition", marked)["range"]["start"],
            definition,
            "{marked}"
        );
    }
    editor.stop();
}

#[test]
fn a_file_of_the_standard_library_opens_without_errors() {
    let mut editor = Editor::start(URI);
    let target = editor.ask_in("definition", "print gum|bel")["uri"].take();
    editor.uri = target.as_str().unwrap().into();
    assert_eq!(editor.open("fn native(x: Length) -> Length"), json!([]));
    editor.stop();
}

#[cfg(unix)]
#[test]
fn an_import_shows_its_errors_and_leads_to_its_file() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("broken.fire"), "let x = (").unwrap();
    let mut editor = Editor::start(&format!("file://{}/study.fire", folder.path().display()));
    assert_eq!(
        editor.open("use std.steel\nuse \"broken.fire\"\n")[0]["range"]["start"],
        place(1, 0)
    );
    let target = editor.ask_in("definition", "use \"bro|ken.fire\"\n");
    assert!(
        target["uri"].as_str().unwrap().ends_with("/broken.fire"),
        "{target}"
    );
    editor.stop();
}

#[test]
fn a_script_that_takes_long_has_its_edit_checked_first_and_loses_no_error() {
    let slow = "print sum([x for x in range(1, 200_000)])\n";
    let script = |edit: &str| format!("{slow}{slow}print 1 m + 1 s\n{edit}\nprint 1 m + 1 kg\n");
    let lines = |found: &Value| {
        let all = found.as_array().unwrap().iter();
        let mut lines: Vec<_> = all
            .map(|each| each["range"]["start"]["line"].as_u64().unwrap())
            .collect();
        lines.sort_unstable();
        lines
    };
    let mut editor = Editor::start(URI);
    assert_eq!(lines(&editor.open(&script("print 1"))), [2, 4]);
    assert_eq!(lines(&editor.open(&script("print 1 m + 1 K\n"))), [2, 3, 5]);
    editor.stop();
}

#[test]
fn a_malformed_request_is_refused_and_exit_without_shutdown_gives_1() {
    let mut editor = Editor::start(URI);
    editor.send(Request::new(
        1.into(),
        "textDocument/hover".into(),
        json!({}),
    ));
    assert_eq!(editor.receive()["error"]["code"], -32602);
    editor.send(Notification::new("exit".into(), Value::Null));
    assert_eq!(editor.server.wait().unwrap().code(), Some(1));
}

//! How long an editor waits for `escarp lsp`.

use std::io::BufReader;
use std::process::{Command, Stdio};
use std::time::Instant;

use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

use crate::timing::begin_table;

const SPECIES: usize = 16;
const REPEATS: usize = 101;
const URI: &str = "untitled:chain";

/// A chain of reactions in 100 lines, none of them blank.
fn problem() -> String {
    let species = |k: usize| {
        format!(
            "param κ{k} = {k}e-3\nlet r{k} = c{k}^2/(1 + c{k})\nc{k}_t = (κ{k}*(1 + c{k})*c{k}_x)_x + r{} - r{k}\n\
             c{k}(x, 0) = exp(-{k}*x)\nc{k}_x(0, t) = c{k}_x(1, t) = 0\nreport m{k} = integral(c{k})\n",
            k - 1
        )
    };
    (1..=SPECIES).map(species).collect::<String>()
        + "let r0 = 1\nx in [0, 1]\nt in [0, 1]\noutput every 0.1\n"
}

pub fn print() {
    let caption =
        format!("{SPECIES} coupled equations in 100 lines. Each time runs from a keystroke to the answer.");
    begin_table("The language server", &caption, &["Answer", "Median (ms)", "Slowest (ms)"]);
    let mut command = Command::new(env!("CARGO_BIN_EXE_escarp"));
    let mut server =
        command.arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().expect("escarp starts");
    let mut input = server.stdin.take().expect("it is piped");
    let mut output = BufReader::new(server.stdout.take().expect("it is piped"));
    // Sends them, and reads this many messages.
    let mut exchange = |messages: &[Message], replies: usize| {
        messages.iter().for_each(|message| message.write(&mut input).expect("the server listens"));
        for _ in 0..replies {
            let reply = json!(Message::read(&mut output).expect("the server replies"));
            let is_clean = reply["params"]["diagnostics"] == json!([]);
            assert!(is_clean || reply["id"] == 1 && reply["error"].is_null(), "{reply}");
        }
    };
    let request = |method: &str, params: Value| Message::from(Request::new(1.into(), method.into(), params));
    let note = |method: &str, params: Value| Message::from(Notification::new(method.into(), params));
    let document = json!({ "uri": URI, "version": 0, "languageId": "escarp", "text": problem() });
    exchange(&[request("initialize", json!({ "capabilities": {} })), note("initialized", json!({}))], 1);
    exchange(&[note("textDocument/didOpen", json!({ "textDocument": document }))], 1);

    let change = json!({ "textDocument": { "uri": URI }, "contentChanges": [{ "text": problem() }] });
    let params =
        json!({ "textDocument": { "uri": URI }, "position": { "line": 2, "character": 1 }, "newName": "a" });
    for method in ["publishDiagnostics", "completion", "hover", "definition", "rename", "documentSymbol"] {
        let mut messages = vec![note("textDocument/didChange", change.clone())];
        if method != "publishDiagnostics" {
            messages.push(request(&format!("textDocument/{method}"), params.clone()));
        }
        let time = |_| {
            let start = Instant::now();
            exchange(&messages, messages.len());
            1e3 * start.elapsed().as_secs_f64()
        };
        let mut times: Vec<f64> = (0..REPEATS).map(time).collect();
        times.sort_by(f64::total_cmp);
        println!("| `{method}` | {:.1} | {:.1} |", times[REPEATS / 2], times[REPEATS - 1]);
    }
    exchange(&[request("shutdown", Value::Null), note("exit", Value::Null)], 1);
    assert!(server.wait().expect("escarp can be waited for").success());
}
